//! A random net, as Roméo's editor saves it and as it writes it for the command line.

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::code::{self, CELLS, Expr, FUNCTIONS, PLACES, Statement, Values};

pub(super) struct Transition {
    pub(super) name: String,
    /// Each end, and whether it is included.
    pub(super) low: (i64, bool),
    pub(super) high: Option<(i64, bool)>,
    pub(super) priority: Option<i64>,
    pub(super) input: Option<usize>,
    pub(super) output: Option<usize>,
    pub(super) flush: Option<usize>,
    pub(super) guard: Option<Expr>,
    pub(super) speed: Option<Expr>,
    pub(super) update: Vec<Statement>,
}

pub(super) struct RandomNet {
    pub(super) initial: Values,
    pub(super) transitions: Vec<Transition>,
}

impl RandomNet {
    pub(super) fn new(rng: &mut ChaCha8Rng) -> Self {
        let initial =
            std::array::from_fn(|cell| rng.random_range(if cell < PLACES { 0..3 } else { -2..3 }));
        // Where clocks pause, differences stay exact only if every interval is one date.
        let kind = rng.random_range(0..6);
        let (is_untimed, has_speeds) = (kind == 0, kind == 1);
        let transition = |number| {
            let mut place = |odds| rng.random_ratio(odds, 8).then(|| rng.random_range(0..PLACES));
            let (input, flush) = (place(6), place(1));
            let output = input.and(place(7));
            let (low, length) = (rng.random_range(0..3), rng.random_range(0..4));
            let (low, high) = match length {
                _ if is_untimed => ((0, true), None),
                _ if has_speeds || length == 0 => ((low, true), Some((low, true))),
                3 => ((low, rng.random()), None),
                _ => ((low, rng.random_ratio(3, 4)), Some((low + length, rng.random_ratio(3, 4)))),
            };
            Transition {
                name: format!("t{number}"),
                low,
                high,
                priority: *[None, None, Some(-1), Some(1), Some(2)].choose(rng).unwrap(),
                input,
                output,
                flush,
                guard: rng.random_ratio(1, 2).then(|| code::condition(rng)),
                speed: (has_speeds && rng.random()).then(|| code::comparison(rng)),
                update: (0..rng.random_range(0..3)).map(|_| code::statement(rng, 1)).collect(),
            }
        };
        Self { initial, transitions: (0..4).map(transition).collect() }
    }

    fn variables(&self) -> String {
        let [.., x, y, a, b, c] = self.initial;
        format!("int x = {x}, y = {y}; int[3] a = {{{a}, {b}, {c}}};")
    }

    pub(super) fn cts(&self) -> String {
        let [p, q, r, ..] = self.initial;
        let mut text = format!(
            "typedef int place; {FUNCTIONS}initially {{ {} place P={p}, Q={q}, R={r}; }}\n",
            self.variables()
        );
        for t in &self.transitions {
            let change = |place: Option<usize>, to: &str| {
                place
                    .map(|p| format!("{0} = {1}; ", CELLS[p], to.replace('_', CELLS[p])))
                    .unwrap_or_default()
            };
            let taken = change(t.input, "_ - 1") + &change(t.flush, "0");
            let mut options = format!("intermediate {{ {taken} }}");
            options.extend(t.priority.map(|priority| format!(", priority={priority}")));
            options.extend(t.speed.iter().map(|speed| format!(", speed={}", speed.text)));
            let high = t.high.map_or("inf)".to_owned(), |(high, is_in)| {
                format!("{high}{}", if is_in { ']' } else { ')' })
            });
            let interval = format!("{}{},{high}", if t.low.1 { '[' } else { '(' }, t.low.0);
            let covered =
                t.input.map_or("true".to_owned(), |place| format!("{} >= 1", CELLS[place]));
            let guard = t.guard.as_ref().map_or("true", |guard| &guard.text);
            let body = taken + &change(t.output, "_ + 1") + &t.update_text();
            text += &format!(
                "transition [{options}] {} {interval} when ({covered} and {guard}) {{ {body} }}\n",
                t.name
            );
        }
        text + "graph\n"
    }

    pub(super) fn xml(&self) -> String {
        let mut text = String::from("<TPN>");
        for (id, (name, tokens)) in CELLS.iter().zip(self.initial).enumerate().take(PLACES) {
            text += &format!("<place id='{id}' identifier='{name}' initialMarking='{tokens}'/>");
        }
        for (id, t) in self.transitions.iter().enumerate() {
            let guard = t.guard.as_ref().map_or("", |guard| &guard.text);
            let escapes = [
                ("<=", "#leq"),
                (">=", "#geq"),
                ("<", "#lower"),
                (">", "#greater"),
                ("==", "#eqeq"),
                ("&", "&amp;"),
            ];
            let guard = escapes
                .iter()
                .fold(guard.to_owned(), |text, (symbol, escape)| text.replace(symbol, escape));
            let speed = t
                .speed
                .as_ref()
                .map_or("1", |speed| &speed.text)
                .replace('&', "&amp;")
                .replace('<', "&lt;");
            let (high, has_high) =
                t.high.map_or(("inf".to_owned(), true), |(high, is_in)| (high.to_string(), is_in));
            text += &format!(
                "<transition id='{id}' identifier='{}' eft='{}' eftIncl='{}' lft='{high}' lftIncl='{}' priority='{}' \
                 speed='{speed}' guard='{guard}'><update><![CDATA[{}]]></update></transition>",
                t.name,
                t.low.0,
                u8::from(t.low.1),
                u8::from(has_high),
                t.priority.unwrap_or(0),
                t.update_text(),
            );
            for (kind, place) in
                [("flush", t.flush), ("PlaceTransition", t.input), ("TransitionPlace", t.output)]
            {
                text.extend(place.map(|place| {
                    format!("<arc place='{place}' transition='{id}' type='{kind}' weight='1'/>")
                }));
            }
        }
        format!(
            "{text}<declaration><![CDATA[initially {{ {} }} {FUNCTIONS}]]></declaration></TPN>",
            self.variables()
        )
    }
}

impl Transition {
    fn update_text(&self) -> String {
        self.update.iter().map(|statement| statement.text.as_str()).collect()
    }

    pub(super) fn is_enabled(&self, values: &Values) -> bool {
        self.input.is_none_or(|place| values[place] >= 1)
            && self.guard.iter().all(|guard| (guard.value)(values) != 0)
    }

    pub(super) fn runs(&self, values: &Values) -> bool {
        self.speed.iter().all(|speed| (speed.value)(values) != 0)
    }

    /// The intermediate values, and those after the firing.
    pub(super) fn fire(&self, mut values: Values) -> (Values, Values) {
        self.input.inspect(|&place| values[place] -= 1);
        self.flush.inspect(|&place| values[place] = 0);
        let intermediate = values;
        self.output.inspect(|&place| values[place] += 1);
        self.update.iter().for_each(|statement| (statement.run)(&mut values));
        (intermediate, values)
    }
}
