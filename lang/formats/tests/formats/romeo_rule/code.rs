//! Random C code, each piece with its text and what it computes.

use std::rc::Rc;

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

/// Three places, two variables and an array.
pub(super) const CELLS: [&str; 8] = ["P", "Q", "R", "x", "y", "a[0]", "a[1]", "a[2]"];
pub(super) const PLACES: usize = 3;
const ARRAY: usize = 5;

pub(super) type Values = [i64; CELLS.len()];

pub(super) const FUNCTIONS: &str = "
const int[3] table = {2, -1, 1};
int sign(int v) { if (v < 0) { return -1; } else if (v > 0) { return 1; } return 0; }
int slot(int v) { int r = v % 3; if (r < 0) { r = r + 3; } return r; }
int find(int[3] &s, int v) { for (int i = 0; i < 3; i++) { if (s[i] == v) { return i; } } return -1; }
void swap(int &u, int &v) { int t = u; u = v; v = t; }
int shift(int[3] &s, int n) { int first = s[0], i = 0; while (i < n) { s[i] = s[i + 1]; i++; } return first; }
int bump(int &v) { if (v > 1) { v = -2; return 0; } v++; return v; }
";

fn slot(value: i64) -> usize {
    value.rem_euclid(3) as usize
}

#[derive(Clone)]
pub(super) struct Expr {
    pub(super) text: String,
    pub(super) value: Rc<dyn Fn(&Values) -> i64>,
}

fn expr(text: String, value: impl Fn(&Values) -> i64 + 'static) -> Expr {
    Expr { text, value: Rc::new(value) }
}

fn binary(left: Expr, (operator, apply): (&str, fn(i64, i64) -> i64), right: Expr) -> Expr {
    let text = match operator {
        "min" | "max" => format!("{operator}({}, {})", left.text, right.text),
        _ => format!("({} {operator} {})", left.text, right.text),
    };
    expr(text, move |values| apply((left.value)(values), (right.value)(values)))
}

type Operator = (&'static str, fn(i64, i64) -> i64);

fn constant(value: i64) -> Expr {
    expr(value.to_string(), move |_| value)
}

fn number(rng: &mut ChaCha8Rng, depth: u32) -> Expr {
    const ANY: [Operator; 5] = [
        ("+", |a, b| a + b),
        ("-", |a, b| a - b),
        ("*", |a, b| a * b),
        ("min", i64::min),
        ("max", i64::max),
    ];
    const BY_CONSTANT: [Operator; 4] =
        [("/", |a, b| a / b), ("%", |a, b| a % b), ("&", |a, b| a & b), ("|", |a, b| a | b)];
    const SHIFTS: [Operator; 2] = [("<<", |a, b| a << b), (">>", |a, b| a >> b)];
    if depth == 0 || rng.random_ratio(1, 4) {
        let cell = rng.random_range(0..CELLS.len() + 2);
        return match CELLS.get(cell) {
            Some(name) => expr((*name).to_owned(), move |values| values[cell]),
            None => constant(rng.random_range(-2..=3)),
        };
    }
    let inner = number(rng, depth - 1);
    let (text, value) = (inner.text.clone(), inner.value.clone());
    match rng.random_range(0..12) {
        0..4 => binary(inner, *ANY.choose(rng).unwrap(), number(rng, depth - 1)),
        4..7 => binary(
            inner,
            *BY_CONSTANT.choose(rng).unwrap(),
            constant(*[-3, -2, 2, 3, 5].choose(rng).unwrap()),
        ),
        7 => binary(inner, *SHIFTS.choose(rng).unwrap(), constant(1)),
        8 => expr(format!("sign({text})"), move |v| value(v).signum()),
        9 => expr(format!("a[slot({text})]"), move |v| v[ARRAY + slot(value(v))]),
        10 => expr(format!("table[slot({text})]"), move |v| [2, -1, 1][slot(value(v))]),
        _ => expr(format!("find(a, {text})"), move |v| {
            v[ARRAY..]
                .iter()
                .position(|&member| member == value(v))
                .map_or(-1, |index| index as i64)
        }),
    }
}

pub(super) fn comparison(rng: &mut ChaCha8Rng) -> Expr {
    const RELATIONS: [Operator; 5] = [
        ("<", |a, b| (a < b).into()),
        ("<=", |a, b| (a <= b).into()),
        ("==", |a, b| (a == b).into()),
        ("!=", |a, b| (a != b).into()),
        (">=", |a, b| (a >= b).into()),
    ];
    let depth = rng.random_range(0..2);
    binary(number(rng, depth), *RELATIONS.choose(rng).unwrap(), number(rng, 0))
}

pub(super) fn condition(rng: &mut ChaCha8Rng) -> Expr {
    const CONNECTIVES: [Operator; 3] =
        [("and", |a, b| a & b), ("or", |a, b| a | b), ("=>", |a, b| (1 - a) | b)];
    let first = comparison(rng);
    match rng.random_range(0..4) {
        0 => expr(format!("(not {})", first.text), move |values| 1 - (first.value)(values)),
        1 => first,
        _ => binary(first, *CONNECTIVES.choose(rng).unwrap(), comparison(rng)),
    }
}

pub(super) struct Statement {
    pub(super) text: String,
    pub(super) run: Box<dyn Fn(&mut Values)>,
}

/// Every value stays between -2 and 2, and no place becomes negative.
pub(super) fn statement(rng: &mut ChaCha8Rng, depth: u32) -> Statement {
    let made = |text: String, run: Box<dyn Fn(&mut Values)>| Statement { text, run };
    let (Expr { text, value }, cell) = (number(rng, 2), rng.random_range(PLACES..CELLS.len()));
    let (name, place) = (CELLS[cell], rng.random_range(0..PLACES));
    match rng.random_range(0..if depth == 0 { 9 } else { 11 }) {
        0..3 => made(format!("{name} = {text} % 3;"), Box::new(move |v| v[cell] = value(v) % 3)),
        3 => made(
            format!("a[slot({text})] = x;"),
            Box::new(move |v| v[ARRAY + slot(value(v))] = v[PLACES]),
        ),
        4 => made(
            format!("swap(x, a[slot({text})]);"),
            Box::new(move |v| {
                let other = ARRAY + slot(value(v));
                v.swap(PLACES, other);
            }),
        ),
        5 => made(
            format!("{name} = shift(a, slot({text}));"),
            Box::new(move |v| {
                let (first, count) = (v[ARRAY], slot(value(v)));
                v.copy_within(ARRAY + 1..ARRAY + 1 + count, ARRAY);
                v[cell] = first;
            }),
        ),
        6 => made(
            format!("y = ({text} - bump({name})) % 3;"),
            Box::new(move |v| {
                let before = value(v);
                let result = if v[cell] > 1 { 0 } else { v[cell] + 1 };
                v[cell] = if v[cell] > 1 { -2 } else { result };
                v[PLACES + 1] = (before - result) % 3;
            }),
        ),
        7 => {
            let tokens = rng.random_range(0..2);
            made(format!("{} = {tokens};", CELLS[place]), Box::new(move |v| v[place] = tokens))
        }
        8 => made(
            format!("{} = slot({text});", CELLS[place]),
            Box::new(move |v| v[place] = slot(value(v)) as i64),
        ),
        _ => {
            let (test, then, otherwise) =
                (condition(rng), statement(rng, depth - 1), statement(rng, depth - 1));
            let text =
                format!("if ({}) {{ {} }} else {{ {} }}", test.text, then.text, otherwise.text);
            made(
                text,
                Box::new(
                    move |v| if (test.value)(v) != 0 { (then.run)(v) } else { (otherwise.run)(v) },
                ),
            )
        }
    }
}
