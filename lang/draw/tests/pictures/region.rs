use pitpn_draw::{Parts, Plot, PlotView};
use pitpn_engine::{Net, ParamId, Rational, Region, Valuation, domain};
use pitpn_lang::report;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{Element, compiled};

struct Case {
    net: Net,
    domain: Region,
    holds: Region,
    fails: Region,
}

impl Case {
    /// It fails where `fails` is true and `holds` is not.
    fn new(params: &str, holds: &str, fails: &str) -> Self {
        let compiled = compiled(&format!(
            "{params} query h: EF true expect {holds} query f: EF true expect {fails}"
        ));
        let net = Net::clone(compiled.net.as_ref().unwrap());
        let domain = domain(&net, None);
        let [holds, fails] = [0, 1].map(|index| {
            let expected = compiled.queries[index].expect.as_ref().unwrap();
            Region::of(&net, &expected.constraint).intersection(&domain)
        });
        Self { net, domain, fails: fails.difference(&holds), holds }
    }

    fn plot(&self, view: &PlotView) -> Plot {
        Plot::new(&self.net, Parts::new(&self.domain, &self.holds, &self.fails), view).unwrap()
    }

    /// Where the dots with these classes are, as a click on each reads it.
    fn dots(&self, classes: &str) -> Vec<String> {
        let plot = self.plot(&PlotView::default());
        let picture = Element::of(plot.picture());
        let at = |dot: &Element| plot.valuation_at(dot.number("cx"), dot.number("cy"));
        let dots = picture.all(&format!("dot {classes}"));
        dots.into_iter().map(|dot| report::valuation(&self.net, &at(dot))).collect()
    }

    fn count(&self, classes: &str) -> usize {
        Element::of(self.plot(&PlotView::default()).picture()).all(classes).len()
    }

    fn part_at(&self, at: &Valuation) -> Option<&'static str> {
        let parts = [("holds", &self.holds), ("fails", &self.fails), ("unknown", &self.domain)];
        parts.iter().find(|(_, region)| region.contains(at)).map(|(name, _)| *name)
    }
}

fn polygons(path: &Element) -> Vec<Vec<[f64; 2]>> {
    let point = |text: &str| {
        let (x, y) = text.trim_end_matches('Z').split_once(' ').unwrap();
        [x, y].map(|number| number.parse().unwrap())
    };
    let outlines = path.attributes["d"].split('M').skip(1);
    outlines.map(|outline| outline.split('L').map(point).collect()).collect()
}

/// How far inside the convex polygon the point is, in pixels; negative outside.
fn depth(polygon: &[[f64; 2]], [x, y]: [f64; 2]) -> f64 {
    let sides = polygon.iter().zip(polygon.iter().cycle().skip(1)).filter(|(a, b)| a != b);
    let distances = sides.map(|(a, b)| {
        let (dx, dy) = (b[0] - a[0], b[1] - a[1]);
        (dy * (x - a[0]) - dx * (y - a[1])) / dx.hypot(dy)
    });
    distances.reduce(f64::min).unwrap_or(f64::NEG_INFINITY)
}

#[test]
fn a_number_line_tells_open_ends_from_closed() {
    let case = Case::new("param a: time", "a < 4 or a == 13/2", "a <= 9");
    assert_eq!(case.dots("holds closed"), ["a = 0", "a = 13/2", "a = 13/2"]);
    assert_eq!(case.dots("holds open"), ["a = 4"]);
    assert_eq!(case.dots("fails closed"), ["a = 4", "a = 9"]);
    assert_eq!(case.dots("fails open"), ["a = 13/2", "a = 13/2"]);
    assert_eq!(case.dots("unknown"), ["a = 9"]);
}

#[test]
fn numbers_that_no_float_tells_apart_are_drawn_apart() {
    let large = format!("1{}", "0".repeat(400));
    let params = format!("param a: time in [{large}, {large} + 2]");
    let case = Case::new(&params, &format!("a < {large} + 1"), "true");
    assert_eq!(case.dots("holds open"), [format!("a = 1{}1", "0".repeat(399))]);
}

#[test]
fn whole_numbers_are_dots() {
    let case = Case::new("param n: int in [1, 5]", "2*n < 5", "n != 4");
    assert_eq!(case.dots("holds"), ["n = 1", "n = 2"]);
    assert_eq!(case.dots("fails"), ["n = 3", "n = 5"]);
    assert_eq!(case.dots("unknown"), ["n = 4"]);
    let grid = Case::new("param m, n: int in [0, 2]", "m + n > 2", "true");
    assert_eq!(grid.dots("holds"), ["m = 1, n = 2", "m = 2, n = 1", "m = 2, n = 2"]);
    let many = Case::new("param n: int in [0, 1000]", "2*n < 801", "true");
    assert_eq!(many.dots("holds closed"), ["n = 0", "n = 400"]);
}

#[test]
fn an_edge_is_dashed_exactly_when_it_is_left_out() {
    let params = "param a, b: time in [1, 5]";
    let strict = Case::new(params, "b < a", "true");
    assert_eq!((strict.count("edge holds open"), strict.count("edge holds closed")), (1, 2));
    assert_eq!(strict.dots("holds open"), ["a = 1, b = 1", "a = 5, b = 5"]);
    let loose = Case::new(params, "b <= a", "true");
    assert_eq!((loose.count("edge open"), loose.count("edge holds closed")), (0, 3));
}

#[test]
fn no_edge_shows_between_two_pieces_of_one_part() {
    let corner = Case::new("param a, b: time in [0, 4]", "a <= 2 or b <= 2", "true");
    assert_eq!(corner.count("edge holds"), 6);
}

#[test]
fn lines_and_points_without_area_are_drawn() {
    let params = "param a, b: time in [0, 4]";
    assert_eq!(Case::new(params, "a != b", "true").count("edge fails closed"), 1);
    let point = Case::new(params, "a != 1 or b != 3", "true");
    assert_eq!(point.dots("fails closed"), ["a = 1, b = 3"]);
    let hole = Case::new(&format!("{params} assume a != 1 or b != 3"), "true", "false");
    assert_eq!(hole.dots("open"), ["a = 1, b = 3"]);
}

#[test]
fn the_axes_are_the_parameters_that_matter_unless_others_are_chosen() {
    let case = Case::new("param n: int in [0, 3] param x, y, z: time", "z < 2 and n == 2", "true");
    let plot = case.plot(&PlotView::default());
    assert_eq!(plot.axes(), [ParamId(3), ParamId(0)]);

    let mut view = PlotView::default();
    view.axes = vec![ParamId(3)];
    assert_eq!(Element::of(case.plot(&view).picture()).all("dot holds").len(), 2);
    view.through = Some(Valuation::new(vec![Rational::ONE; 4]));
    let picture = Element::of(case.plot(&view).picture());
    assert!(picture.all("dot holds").is_empty());
    assert!(picture.texts("text").contains(&"at n = 1, x = 1, y = 1"));
}

#[test]
fn on_random_regions_each_pixel_has_the_colour_of_the_valuation_that_a_click_gives() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let mut checked = 0;
    for round in 0..40 {
        let mut bound = || {
            let [x, y, c] = [3, 3, 9].map(|most| random.random_range(-most..=most));
            format!("({x})*a + ({y})*b {} {c}", ["<", "<=", ">", ">="][random.random_range(0..4)])
        };
        let holds = format!("{} and {} or {} and {}", bound(), bound(), bound(), bound());
        let params = ["param a, b: time", "param a: time in (1, 6] param b: time assume b < 3*a"];
        let case = Case::new(params[round % 2], &holds, &bound());
        let mut view = PlotView::default();
        view.axes = vec![ParamId(0), ParamId(1)];
        let plot = case.plot(&view);
        let picture = Element::of(plot.picture());
        for part in ["holds", "fails", "unknown"] {
            let areas = picture.all(&format!("path area {part}"));
            for polygon in areas.into_iter().flat_map(polygons) {
                let grid =
                    (0..640).step_by(20).flat_map(|x| (0..360).step_by(20).map(move |y| [x, y]));
                // A click is rounded, so it may move by a few pixels.
                for [x, y] in grid.map(|p| p.map(f64::from)).filter(|&p| depth(&polygon, p) > 10.0)
                {
                    assert_eq!(case.part_at(&plot.valuation_at(x, y)), Some(part), "{holds}");
                    checked += 1;
                }
            }
        }
        for dot in picture.all("dot") {
            let at = plot.valuation_at(dot.number("cx"), dot.number("cy"));
            let is_own = case.part_at(&at).is_some_and(|part| !dot.all(part).is_empty());
            assert_eq!(is_own, dot.all("open").is_empty(), "{holds} at {at:?}");
        }
    }
    assert!(checked > 4000, "only {checked} pixels lay inside a part");
}
