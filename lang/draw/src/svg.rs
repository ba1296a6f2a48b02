//! Writes SVG. All text goes through here, and is escaped here.

use std::fmt::{self, Display, Write};

use unicode_width::UnicodeWidthStr;

const FONT_SIZE: f64 = 12.0;
const COLUMN_GAP: f64 = 12.0;

/// A drawing. It prints as an SVG document.
#[derive(Clone, Debug)]
pub struct Picture {
    width: f64,
    height: f64,
    description: String,
    canvas: Canvas,
}

impl Picture {
    /// The pictures one below the other.
    pub fn column(pictures: impl IntoIterator<Item = Self>) -> Self {
        let mut canvas = Canvas::default();
        let (mut width, mut height) = (0.0_f64, 0.0);
        let mut descriptions = Vec::new();
        for picture in pictures {
            canvas.element("g").shift(Point::new(0.0, height)).children(|canvas| {
                canvas.body.push_str(&picture.canvas.body);
            });
            canvas.hatched |= picture.canvas.hatched;
            width = width.max(picture.width);
            height += picture.height + COLUMN_GAP;
            descriptions.push(picture.description);
        }
        canvas.finish(width, height, descriptions.join(". "))
    }
}

impl Display for Picture {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (width, height) = (self.width.ceil().max(1.0), self.height.ceil().max(1.0));
        let mut document = Canvas::default();
        document
            .element("svg")
            .set("xmlns", "http://www.w3.org/2000/svg")
            .size(width, height)
            .set("viewBox", format_args!("0 0 {width} {height}"))
            .set("font-family", "system-ui, sans-serif")
            .set("font-size", FONT_SIZE)
            .set("role", "group")
            .set("aria-label", &self.description)
            .open();
        document.element("rect").size(width, height).fill(Paint::Paper).end();
        if self.canvas.hatched {
            document.define_hatching();
        }
        writeln!(out, "{}{}</svg>", document.body, self.canvas.body)
    }
}

/// A position in pixels, counted from the top left.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Point {
    pub(crate) x: f64,
    pub(crate) y: f64,
}

impl Point {
    pub(crate) const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    pub(crate) fn moved(self, dx: f64, dy: f64) -> Self {
        Self::new(self.x + dx, self.y + dy)
    }

    pub(crate) fn along(self, direction: Self, distance: f64) -> Self {
        self.moved(direction.x * distance, direction.y * distance)
    }
}

impl Display for Point {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", tenths(self.x), tenths(self.y))
    }
}

fn tenths(pixels: f64) -> f64 {
    (pixels * 10.0).round() / 10.0 + 0.0
}

/// A colour, by its purpose. A shape painted with it has the class `fill-NAME` or `stroke-NAME`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Paint {
    Paper,
    Ink,
    Muted,
    Faint,
    Accent,
    Holds,
    Fails,
    Unknown,
    Paused,
    Loop,
}

impl Paint {
    fn name_and_colour(self) -> (&'static str, &'static str) {
        match self {
            Self::Paper => ("paper", "#ffffff"),
            Self::Ink => ("ink", "#24292f"),
            Self::Muted => ("muted", "#656d76"),
            Self::Faint => ("faint", "#e1e4e8"),
            Self::Accent => ("accent", "#0969da"),
            Self::Holds => ("holds", "#1a7f37"),
            Self::Fails => ("fails", "#cf222e"),
            Self::Unknown => ("unknown", "#7d8590"),
            Self::Paused => ("paused", "#b07400"),
            Self::Loop => ("loop", "#8250df"),
        }
    }
}

/// The elements of a picture so far.
#[derive(Clone, Debug, Default)]
pub(crate) struct Canvas {
    body: String,
    hatched: bool,
}

impl Canvas {
    /// `description` is for readers who cannot see the picture.
    pub(crate) fn finish(self, width: f64, height: f64, description: String) -> Picture {
        Picture { width, height, description, canvas: self }
    }

    pub(crate) fn element(&mut self, name: &'static str) -> Element<'_> {
        self.body.push('<');
        self.body.push_str(name);
        Element { canvas: self, name, classes: String::new() }
    }

    pub(crate) fn circle(&mut self, centre: Point, radius: f64) -> Element<'_> {
        self.element("circle").pixels("cx", centre.x).pixels("cy", centre.y).pixels("r", radius)
    }

    pub(crate) fn rect(&mut self, corner: Point, width: f64, height: f64) -> Element<'_> {
        self.element("rect").pixels("x", corner.x).pixels("y", corner.y).size(width, height)
    }

    pub(crate) fn path(&mut self, outline: impl Display) -> Element<'_> {
        self.element("path").set("d", outline)
    }

    pub(crate) fn line(&mut self, from: Point, to: Point) -> Element<'_> {
        self.path(format_args!("M{from}L{to}"))
    }

    /// Text whose first letter has its middle at the height of `at`.
    pub(crate) fn text(&mut self, at: Point, paint: Paint) -> Element<'_> {
        let baseline = at.y + FONT_SIZE * 0.35;
        self.element("text").pixels("x", at.x).pixels("y", baseline).fill(paint)
    }

    /// What shows when the pointer rests on the enclosing element.
    pub(crate) fn tooltip(&mut self, text: impl Display) {
        self.element("title").content(text);
    }

    fn define_hatching(&mut self) {
        self.element("pattern")
            .set("id", "pitpn-hatching")
            .size(7.0, 7.0)
            .set("patternUnits", "userSpaceOnUse")
            .set("patternTransform", "rotate(45)")
            .children(|canvas| {
                canvas.rect(Point::default(), 1.5, 7.0).fill(Paint::Unknown).opacity(0.6).end();
            });
    }

    fn write_escaped(&mut self, text: impl Display) {
        write!(Escaping(&mut self.body), "{text}").expect("writing to a string cannot fail");
    }
}

/// An element whose start tag is still open.
#[must_use]
pub(crate) struct Element<'a> {
    canvas: &'a mut Canvas,
    name: &'static str,
    classes: String,
}

impl<'a> Element<'a> {
    pub(crate) fn set(self, attribute: &'static str, value: impl Display) -> Self {
        self.canvas.body.extend([" ", attribute, "=\""]);
        self.canvas.write_escaped(value);
        self.canvas.body.push('"');
        self
    }

    pub(crate) fn class(mut self, class: &str) -> Self {
        self.classes.extend([" ", class]);
        self
    }

    pub(crate) fn when(self, condition: bool, change: impl FnOnce(Self) -> Self) -> Self {
        if condition { change(self) } else { self }
    }

    pub(crate) fn shift(self, by: Point) -> Self {
        self.set("transform", format_args!("translate({by})"))
    }

    pub(crate) fn fill(self, paint: Paint) -> Self {
        self.paint("fill", paint)
    }

    pub(crate) fn hatched(self) -> Self {
        self.canvas.hatched = true;
        self.set("fill", "url(#pitpn-hatching)")
    }

    pub(crate) fn unfilled(self) -> Self {
        self.set("fill", "none")
    }

    pub(crate) fn opacity(self, opacity: f64) -> Self {
        self.set("fill-opacity", opacity)
    }

    pub(crate) fn stroke(self, paint: Paint, width: f64) -> Self {
        self.paint("stroke", paint).set("stroke-width", width)
    }

    pub(crate) fn dashed(self) -> Self {
        self.set("stroke-dasharray", "5 4")
    }

    pub(crate) fn centred(self) -> Self {
        self.set("text-anchor", "middle")
    }

    pub(crate) fn right_aligned(self) -> Self {
        self.set("text-anchor", "end")
    }

    pub(crate) fn bold(self) -> Self {
        self.set("font-weight", 600)
    }

    /// Keeps text legible where a line runs behind it.
    pub(crate) fn haloed(self) -> Self {
        self.stroke(Paint::Paper, 3.0).set("paint-order", "stroke").set("stroke-linejoin", "round")
    }

    pub(crate) fn end(self) {
        self.write_classes().canvas.body.push_str("/>\n");
    }

    pub(crate) fn content(self, text: impl Display) {
        self.children(|canvas| canvas.write_escaped(text));
    }

    pub(crate) fn children(self, draw: impl FnOnce(&mut Canvas)) {
        let name = self.name;
        let canvas = self.open();
        draw(canvas);
        canvas.body.extend(["</", name, ">\n"]);
    }

    fn open(self) -> &'a mut Canvas {
        let canvas = self.write_classes().canvas;
        canvas.body.push('>');
        canvas
    }

    fn pixels(self, attribute: &'static str, value: f64) -> Self {
        self.set(attribute, tenths(value))
    }

    fn size(self, width: f64, height: f64) -> Self {
        self.pixels("width", width).pixels("height", height)
    }

    fn paint(mut self, property: &'static str, paint: Paint) -> Self {
        let (name, colour) = paint.name_and_colour();
        self.classes.extend([" ", property, "-", name]);
        self.set(property, colour)
    }

    fn write_classes(mut self) -> Self {
        let classes = std::mem::take(&mut self.classes);
        self.when(!classes.is_empty(), |element| element.set("class", classes.trim_start()))
    }
}

struct Escaping<'a>(&'a mut String);

impl Write for Escaping<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            match character {
                '&' => self.0.push_str("&amp;"),
                '<' => self.0.push_str("&lt;"),
                '>' => self.0.push_str("&gt;"),
                '"' => self.0.push_str("&quot;"),
                // XML has no way to write these, not even as references.
                '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => self.0.push('\u{fffd}'),
                _ => self.0.push(character),
            }
        }
        Ok(())
    }
}

/// About how wide the text is. The reader's font is not known, so this errs on the wide side.
pub(crate) fn text_width(text: &str) -> f64 {
    let broad = text.chars().filter(|&c| c.is_uppercase() || matches!(c, 'm' | 'w')).count();
    FONT_SIZE * (0.58 * text.width() as f64 + 0.2 * broad as f64)
}

/// The text, cut short in the middle if it has more than `most` characters. The end is kept
/// because it is what tells the members of a family apart.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let length = text.chars().count();
    if length <= most {
        return text.to_owned();
    }
    let tail = most / 3;
    let head = text.chars().take(most - tail - 1);
    head.chain(['…']).chain(text.chars().skip(length - tail)).collect()
}
