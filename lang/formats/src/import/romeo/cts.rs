//! Roméo .cts: declarations, transitions over variables, and commands.

use pitpn_engine::{Linear, ParamKind, TransitionId, Var};
use pitpn_lang::{Diagnostic, Span};

use super::behaviour::{Assignment, Behaviour, add_speed};
use super::expr::{Bounds, Expr};
use super::lexer::Token;
use super::parser::Parser;
use super::scope::{Scope, within};
use crate::import::draft::{Draft, Node, Query};
use crate::import::{Parsed, unsupported};
use crate::text::{shown, tidy};

const COMMANDS: [&str; 4] = ["check", "graph", "simulate", "retime"];

/// The properties about costs, games and extreme values.
const OTHER_PROPERTIES: [&str; 7] = ["mincost", "control", "avoid", "minv", "maxv", "minc", "maxc"];

/// The options of `check` that steer Roméo's search or its output, and leave the question alone.
const SEARCH_OPTIONS: [&str; 14] = [
    "exploration",
    "passed",
    "zones",
    "ihc",
    "restrict",
    "pdbm",
    "no_trace",
    "timed_trace",
    "absolute",
    "ntraces",
    "simplify",
    "verbose",
    "quiet",
    "params",
];

pub(in crate::import) fn read(text: &str, draft: &mut Draft) -> Parsed<()> {
    let parser = &mut Parser::new(text)?;
    let scope = &mut Scope::new(draft);
    // For each `check`: where it is, and whether it takes the parameters to be whole.
    let mut checks = Vec::new();
    while !parser.at_end() {
        parser.operands = 0;
        let keyword = parser.peek();
        let takes_comments = matches!(keyword.text, "transition" | "check");
        if !takes_comments {
            scope.draft.notes.extend(parser.comments());
        }
        match keyword.text {
            "transition" | "for" if !checks.is_empty() => return Err(parser.expected("a command")),
            "transition" | "for" => transitions(parser, scope, "")?,
            "parameters" => parameters(parser, scope)?,
            "cost_rate" => cost_rate(parser, scope)?,
            "check" => checks.push((keyword.span, check(parser, scope)?)),
            _ if COMMANDS.contains(&keyword.text) => {
                let command = skip_command(parser);
                scope.draft.notes.push(format!("Roméo's command: {}", parser.quote(command)));
            }
            _ => scope.declaration(parser)?,
        }
    }
    scope.draft.notes.extend(parser.comments());
    type_parameters(scope.draft, &checks);
    scope.add_priorities()
}

fn parameters(parser: &mut Parser, scope: &mut Scope) -> Parsed<()> {
    parser.advance();
    if parser.at("initially") {
        return Ok(());
    }
    let constraint = parser.expr()?;
    let outcome = scope.assume(&constraint).map_err(|error| within("the constraint", error));
    scope.draft.recover(outcome)
}

fn cost_rate(parser: &mut Parser, scope: &mut Scope) -> Parsed<()> {
    parser.advance();
    let rate = parser.expr()?;
    if scope.constant(&rate).is_ok_and(|rate| rate.is_zero()) {
        return Ok(());
    }
    scope.draft.recover(Err(unsupported(rate.span, "the cost rate")))
}

/// One transition or one loop of them. `suffix` holds the indices of the loops around it.
fn transitions(parser: &mut Parser, scope: &mut Scope, suffix: &str) -> Parsed<()> {
    parser.operands = 0;
    if parser.at("transition") {
        let notes = if suffix.is_empty() { parser.comments() } else { Vec::new() };
        let written = Written::parse(parser)?;
        let name = format!("{}{suffix}", tidy(written.name.text));
        let transition = scope.draft.add_transition(&name, written.name.span)?;
        scope.draft.origin(Node::Transition(transition)).notes = notes;
        let outcome = written.define(scope, transition);
        let outcome =
            outcome.map_err(|error| within(&format!("transition {}", shown(&name)), error));
        scope.offer(&name, Linear::var(Var::Clock(transition)));
        return scope.draft.recover(outcome);
    }
    if !parser.eat("for") {
        return Err(parser.expected("`transition`, `for` or `}`"));
    }
    let range = parser.range()?;
    let body = parser.position + 1;
    parser.skip_block()?;
    let end = parser.position;
    scope.repeat(&range, end - body + 1, |scope, index| {
        parser.position = body;
        let suffix = format!("{suffix}__{index}");
        while !parser.at("}") {
            parser.nested(|parser| transitions(parser, scope, &suffix))?;
        }
        Ok(())
    })?;
    parser.position = end;
    Ok(())
}

/// A transition as the file has it.
struct Written<'a> {
    name: Token<'a>,
    options: Vec<(Token<'a>, Expr<'a>)>,
    intermediate: Vec<Assignment<'a>>,
    bounds: Option<Bounds<'a>>,
    guard: Option<Expr<'a>>,
    body: Vec<Assignment<'a>>,
}

impl<'a> Written<'a> {
    fn parse(parser: &mut Parser<'a>) -> Parsed<Self> {
        parser.advance();
        let (mut options, mut intermediate) = (Vec::new(), Vec::new());
        if parser.eat("[") {
            while !parser.eat("]") {
                if parser.eat("intermediate") {
                    intermediate.extend(parser.assignments()?);
                } else if !parser.eat(",") {
                    let option = parser.name("an option or `]`")?;
                    parser.expect("=")?;
                    options.push((option, parser.expr()?));
                }
            }
        }
        let name = parser.name("the transition's name")?;
        let mut written =
            Self { name, options, intermediate, bounds: None, guard: None, body: Vec::new() };
        let blame = |error| within(&format!("transition {}", shown(name.text)), error);
        written.parse_rest(parser).map_err(blame).map(|()| written)
    }

    fn parse_rest(&mut self, parser: &mut Parser<'a>) -> Parsed<()> {
        if parser.at("[") || parser.at("(") {
            self.bounds = Some(parser.bounds()?);
        }
        if parser.eat("when") {
            self.guard = Some(parser.expr()?);
        }
        self.body = parser.assignments()?;
        Ok(())
    }

    fn define(&self, scope: &mut Scope, transition: TransitionId) -> Parsed<()> {
        for (option, value) in &self.options {
            let span = option.span.to(value.span);
            match option.text {
                "speed" => add_speed(scope, transition, value)?,
                "priority" => {
                    let priority = scope.constant(value)?;
                    scope.rank(transition, priority);
                }
                "cost" if scope.constant(value).is_ok_and(|cost| cost.is_zero()) => {}
                "cost" => return Err(unsupported(span, "a cost")),
                other => return Err(unsupported(span, format!("the option {}", shown(other)))),
            }
        }
        if let Some(bounds) = &self.bounds {
            scope.draft.net.transitions[transition.0].interval = scope.interval(bounds)?;
        }
        let mut behaviour = Behaviour::default();
        self.guard.iter().try_for_each(|guard| behaviour.guard(scope, guard))?;
        behaviour.assign(scope, &self.intermediate, true)?;
        behaviour.assign(scope, &self.body, false)?;
        behaviour.add_arcs(scope, transition)
    }
}

/// Adds the query, and returns whether the command takes the parameters to be whole.
fn check(parser: &mut Parser, scope: &mut Scope) -> Parsed<bool> {
    let mut notes = parser.comments();
    let start = parser.position;
    let keyword = parser.advance();
    let translated = check_options(parser).and_then(|whole| Ok((whole, query(parser, scope)?)));
    match translated {
        Ok((whole, text)) => {
            notes.push(format!("Roméo's command: {}", parser.quote(parser.since(keyword))));
            scope.draft.queries.push(Query { notes, text });
            Ok(whole)
        }
        Err(error) => {
            parser.position = start;
            skip_command(parser);
            let error = within("this `check`", error);
            let error = error.with_hint("without this command, the rest can be imported");
            scope.draft.recover(Err(error)).map(|()| false)
        }
    }
}

fn check_options(parser: &mut Parser) -> Parsed<bool> {
    let mut has_whole_parameters = false;
    if !parser.eat("[") {
        return Ok(false);
    }
    while !parser.eat("]") {
        let option = parser.name("an option or `]`")?;
        let value = if parser.eat("=") { parser.advance().text } else { "" };
        match (option.text, value) {
            ("ip", "" | "true") | ("params", "integer") => has_whole_parameters = true,
            ("cmode", "timed" | "hybrid") => {}
            (name, _) if SEARCH_OPTIONS.contains(&name) => {}
            _ => {
                let span = parser.since(option);
                return Err(unsupported(
                    span,
                    format!("the option {}", shown(&parser.quote(span))),
                ));
            }
        }
        parser.eat(",");
    }
    Ok(has_whole_parameters)
}

fn query(parser: &mut Parser, scope: &mut Scope) -> Parsed<String> {
    let first = parser.peek();
    if OTHER_PROPERTIES.contains(&first.text) && scope.meaning(first.text).is_none() {
        return Err(unsupported(first.span, format!("the property `{}`", first.text)));
    }
    let property = parser.expr()?;
    // First, because it may be all that shows a name to be a parameter.
    let restriction = if parser.eat("with") {
        format!(" where {}", scope.constraint(&parser.bracketed()?)?)
    } else {
        String::new()
    };
    if !parser.eat(";") && !at_command_end(parser) {
        return Err(parser.expected("the end of the command"));
    }
    Ok(scope.property(&property)? + &restriction)
}

fn at_command_end(parser: &Parser) -> bool {
    let next = parser.peek().text;
    let declares = ["transition", "parameters", "initially", "for", "cost_rate"].contains(&next);
    parser.at_end() || COMMANDS.contains(&next) || declares
}

fn skip_command(parser: &mut Parser) -> Span {
    let keyword = parser.advance();
    while !at_command_end(parser) {
        parser.advance();
    }
    parser.since(keyword)
}

/// Roméo chooses whole or real parameters for each command, and .pitpn for the whole model.
fn type_parameters(draft: &mut Draft, checks: &[(Span, bool)]) {
    let Some((span, _)) = checks.iter().find(|(_, whole)| *whole) else { return };
    if checks.iter().all(|(_, whole)| *whole) {
        draft.net.params.iter_mut().for_each(|param| param.kind = ParamKind::Int);
    } else if !draft.net.params.is_empty() {
        let message = "only some commands ask for whole parameters, so they are imported as real";
        let hint = "this command's answer is the whole numbers in its query's region";
        draft.warn(Diagnostic::warning("whole-parameters", *span, message).with_hint(hint));
    }
}
