//! A transition's two intervals, of which a setting outside the file picks one.

use pitpn_engine::{Endpoint, Interval, Linear, TransitionId};
use pitpn_lang::{Diagnostic, report};

use super::reader::{Reader, Timing};
use crate::import::Parsed;
use crate::import::draft::{Draft, Node};
use crate::import::xml::Element;
use crate::text::is_infinity;

impl<'a> Reader<'a> {
    pub(super) fn timing(
        &mut self,
        site: (&'a Element<'a>, &str),
        transition: TransitionId,
    ) -> Parsed<Timing> {
        let element = site.0;
        let is_open = |name| element.attribute(name).is_some_and(|included| included.text == "0");
        let is_infinite = |name| element.attribute(name).is_some_and(|high| is_infinity(high.text));
        let mut end = |name, inclusion| -> Parsed<_> {
            let value = self.attribute(site, name, |scope, bound| scope.time(bound))?;
            Ok(value.map(|value| Endpoint { value, open: is_open(inclusion) }))
        };
        // A missing `lft` is 0, but a missing `lft_param` is infinity.
        let zero = |inclusion| Endpoint { value: Linear::default(), open: is_open(inclusion) };
        let mut plain =
            Interval { low: end("eft", "eftIncl")?.unwrap_or(zero("eftIncl")), high: None };
        if !is_infinite("lft") {
            plain.high = end("lft", "lftIncl")?.or(Some(zero("lftIncl")));
        }
        let mut parametric =
            Interval { low: end("eft_param", "eftIncl")?.unwrap_or_default(), high: None };
        if !is_infinite("lft_param") {
            parametric.high = end("lft_param", "lftIncl")?;
        }
        let given = element.attribute("eft_param").or(element.attribute("lft_param"));
        Ok(Timing { transition, plain, parametric, has_parametric: given.is_some() })
    }
}

/// Takes Roméo's parametric mode if an interval of that mode has a parameter.
pub(super) fn choose_intervals(draft: &mut Draft, timings: Vec<Timing>) {
    let is_parametric = timings.iter().any(|Timing { parametric, .. }| {
        parametric.high.iter().chain([&parametric.low]).any(|end| end.value.vars().len() > 0)
    });
    for Timing { transition, plain, parametric, has_parametric } in timings {
        let (used, unused, mode) = if is_parametric {
            (parametric, plain, "without")
        } else {
            (plain, parametric, "with")
        };
        if unused != used && unused != Interval::default() {
            let (node, unused) =
                (Node::Transition(transition), report::interval(&draft.net, &unused));
            draft.origin(node).notes.push(format!("In Roméo's mode {mode} parameters: {unused}."));
            if !has_parametric {
                warn_of_unused(draft, node, &unused);
            }
        }
        draft.net.transitions[transition.0].interval = used;
    }
}

fn warn_of_unused(draft: &mut Draft, node: Node, unused: &str) {
    let message = format!("{} is imported with `[0, inf)`, not `{unused}`", draft.describe(node));
    let warning = Diagnostic::warning("unused-interval", draft.origin(node).span, message)
        .with_hint("once a net has parameters, Roméo reads only `eft_param` and `lft_param`");
    draft.warn(warning);
}
