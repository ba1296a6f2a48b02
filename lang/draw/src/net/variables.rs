//! The table of a net's variables.

use pitpn_engine::concrete::State;
use pitpn_engine::{Net, Variable, VariableKind};
use pitpn_lang::report::Wording;

use crate::family;
use crate::svg::{Canvas, Paint, Point, shortened, text_width};

const ROW_HEIGHT: f64 = 18.0;
const PADDING: f64 = 10.0;
const MOST_ROWS: usize = 40;
const LONGEST_CELL: usize = 40;

/// A row for each variable or array: its name, its values and its type.
pub(super) struct Table {
    rows: Vec<[String; 3]>,
    widths: [f64; 3],
}

impl Table {
    pub(super) fn of(net: &Net, state: Option<&State>) -> Option<Self> {
        let value = |at: usize| {
            let variable = &net.variables[at];
            let initial = Wording::new(net, None).linear(&variable.initial);
            let value = state.map(|state| state.variables()[at]).or(initial.parse().ok());
            value.map_or(initial, |value| variable.spell(value))
        };
        let keys = net.variables.iter().map(|variable| family::key(&variable.name));
        let arrays = family::group(keys.enumerate());
        let row = |members: &Vec<usize>| {
            let names = members.iter().map(|&at| net.variables[at].name.as_str());
            let values: Vec<_> = members.iter().map(|&at| value(at)).collect();
            [family::label(names, 0), values.join(", "), kind(&net.variables[members[0]])]
        };
        let mut rows: Vec<_> = arrays.iter().take(MOST_ROWS).map(row).collect();
        if arrays.len() > MOST_ROWS {
            rows.push([
                format!("and {} more", arrays.len() - MOST_ROWS),
                String::new(),
                String::new(),
            ]);
        }
        let widths = [0, 1, 2].map(|column| {
            let cells = rows.iter().map(|row| text_width(&shortened(&row[column], LONGEST_CELL)));
            cells.fold(40.0, f64::max) * 1.05 + PADDING
        });
        (!rows.is_empty()).then_some(Self { rows, widths })
    }

    pub(super) fn size(&self) -> Point {
        let height = ROW_HEIGHT * self.rows.len() as f64 + PADDING;
        Point::new(self.widths.iter().sum::<f64>() + PADDING, height)
    }

    pub(super) fn draw(&self, canvas: &mut Canvas) {
        let frame = canvas.rect(Point::default(), self.size().x, self.size().y).set("rx", 4);
        frame.unfilled().stroke(Paint::Faint, 1.5).end();
        for (row, number) in self.rows.iter().zip(0..) {
            let mut at =
                Point::new(PADDING, PADDING / 2.0 + ROW_HEIGHT * (f64::from(number) + 0.5));
            canvas.element("g").class("variable").children(|canvas| {
                canvas.tooltip(format_args!("var {}: {} = {}", row[0], row[2], row[1]));
                let paints = [Paint::Ink, Paint::Accent, Paint::Muted];
                for ((cell, width), paint) in row.iter().zip(self.widths).zip(paints) {
                    let text =
                        canvas.text(at, paint).when(paint == Paint::Accent, |text| text.bold());
                    text.content(shortened(cell, LONGEST_CELL));
                    at.x += width;
                }
            });
        }
    }
}

fn kind(variable: &Variable) -> String {
    match &variable.kind {
        VariableKind::Bool => "bool".to_owned(),
        VariableKind::Enum(values) => values.join(" | "),
        _ if (variable.low, variable.high) == (i32::MIN, i32::MAX) => "int".to_owned(),
        _ => format!("int in [{}, {}]", variable.low, variable.high),
    }
}
