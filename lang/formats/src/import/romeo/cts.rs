//! Roméo .cts: declarations, transitions over variables, and commands.

use pitpn_engine::TransitionId;

use super::behaviour::Behaviour;
use super::command::{COMMANDS, Commands, skip_command};
use super::expr::{Bounds, Expr};
use super::lexer::Token;
use super::model::Model;
use super::parser::{Parser, Placement};
use super::scope::{Scope, within};
use super::statement::Statement;
use super::term::{Sort, Term};
use crate::import::draft::{Draft, Node};
use crate::import::{Parsed, malformed, unsupported};
use crate::text::{shown, tidy};

pub(in crate::import) fn read(text: &str, draft: &mut Draft) -> Parsed<()> {
    let (mut parser, mut scope) = (Parser::new(text, Placement::From(0))?, Scope::new(draft));
    let mut behaviours = Vec::new();
    let starts = system(&mut parser, &mut scope, &mut behaviours)?;
    let mut model = Model::new(&mut scope, behaviours)?;
    let mut commands = Commands::default();
    for start in starts {
        (parser.position, parser.operands) = (start, 0);
        let outcome = commands.read(&mut parser, &mut scope, &mut model);
        scope.draft.recover(outcome)?;
    }
    commands.finish(&mut scope, model)
}

/// Reads all but the commands, and returns where those start.
fn system<'a>(
    parser: &mut Parser<'a>,
    scope: &mut Scope<'a>,
    behaviours: &mut Vec<Behaviour>,
) -> Parsed<Vec<usize>> {
    let mut commands = Vec::new();
    while !parser.at_end() {
        parser.operands = 0;
        let keyword = parser.peek().text;
        if keyword != "transition" && !COMMANDS.contains(&keyword) {
            scope.draft.notes.extend(parser.comments());
        }
        match keyword {
            "transition" | "for" if !commands.is_empty() => {
                return Err(parser.expected("a command"));
            }
            "transition" | "for" => transitions(parser, scope, behaviours, "")?,
            "parameters" => {
                parser.advance();
                if !parser.at("initially") {
                    let outcome = scope.assume(&parser.expr()?);
                    scope
                        .draft
                        .recover(outcome.map_err(|error| within("the constraint", error)))?;
                }
            }
            "cost_rate" | "cost_heuristic" => {
                parser.advance();
                scope.leave_out_cost(&parser.expr()?);
            }
            _ if COMMANDS.contains(&keyword) => {
                commands.push(parser.position);
                skip_command(parser);
            }
            _ => {
                let mut start = Vec::new();
                scope.definition(parser, &mut start)?;
                scope.start(&start)?;
            }
        }
    }
    scope.draft.notes.extend(parser.comments());
    Ok(commands)
}

/// One transition or one loop of them. `suffix` has the indices of the loops, innermost first.
fn transitions<'a>(
    parser: &mut Parser<'a>,
    scope: &mut Scope<'a>,
    behaviours: &mut Vec<Behaviour>,
    suffix: &str,
) -> Parsed<()> {
    parser.operands = 0;
    if parser.at("transition") {
        let notes = if suffix.is_empty() { parser.comments() } else { Vec::new() };
        let written = Written::parse(parser)?;
        let name = format!("{}{suffix}", tidy(written.name.name()));
        let guard =
            written.guard.as_ref().map_or(Ok(Term::truth(true)), |guard| scope.in_state(guard));
        // Roméo makes no copy whose guard is false whatever the state.
        if !suffix.is_empty() && guard.as_ref().is_ok_and(|guard| guard.as_truth() == Some(false)) {
            return Ok(());
        }
        let transition = scope.draft.add_transition(&name, written.name.span)?;
        scope.draft.origin(Node::Transition(transition)).notes = notes;
        let outcome = guard.and_then(|guard| written.behaviour(scope, transition, &guard));
        let outcome =
            outcome.map_err(|error| within(&format!("transition {}", shown(&name)), error));
        scope.offer_clock(&name, transition);
        return scope.draft.recover(outcome.map(|behaviour| behaviours.push(behaviour)));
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
        let suffix = format!("__{index}{suffix}");
        while !parser.at("}") {
            parser.nested(|parser| transitions(parser, scope, behaviours, &suffix))?;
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
    intermediate: Vec<Statement<'a>>,
    bounds: Option<Bounds<'a>>,
    guard: Option<Expr<'a>>,
    body: Vec<Statement<'a>>,
}

impl<'a> Written<'a> {
    fn parse(parser: &mut Parser<'a>) -> Parsed<Self> {
        parser.advance();
        let (mut options, mut intermediate) = (Vec::new(), Vec::new());
        if parser.eat("[") {
            while !parser.eat("]") {
                if parser.eat("intermediate") {
                    intermediate = parser.block()?;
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
        let blame = |error| within(&format!("transition {}", shown(name.name())), error);
        written.parse_rest(parser).map_err(blame).map(|()| written)
    }

    fn parse_rest(&mut self, parser: &mut Parser<'a>) -> Parsed<()> {
        if parser.at("[") || parser.at("(") {
            self.bounds = Some(parser.bounds()?);
        }
        if parser.eat("when") {
            self.guard = Some(parser.expr()?);
        }
        self.body = parser.block()?;
        Ok(())
    }

    fn behaviour(
        &self,
        scope: &mut Scope<'a>,
        transition: TransitionId,
        guard: &Term,
    ) -> Parsed<Behaviour> {
        let (mut speed, mut priority) = (Term::constant(1), None);
        for (option, value) in &self.options {
            let span = option.span.to(value.span);
            match option.text {
                "speed" => speed = scope.in_state(value)?,
                "priority" => priority = Some(scope.priority(value)?),
                "cost" => scope.leave_out_cost(value),
                "control" => scope.leave_out_control(transition, span),
                "allow" if scope.in_state(value)?.as_truth() == Some(true) => {}
                "allow" => {
                    return Err(unsupported(span, "the option `allow`").with_hint(
                        "no clause forbids a firing while the clock runs on and bounds time",
                    ));
                }
                other => return Err(malformed(span, format!("unknown option {}", shown(other)))),
            }
        }
        if let Some(bounds) = &self.bounds {
            scope.draft.net.transitions[transition.0].interval = scope.interval(bounds)?;
        }
        // What never fires does nothing, and its guard no longer says what it could take.
        let can_fire = guard.as_truth() != Some(false);
        let mut effect = |block| scope.actions_of(if can_fire { block } else { &[] });
        Ok(Behaviour {
            transition,
            span: self.name.span,
            drawn: Vec::new(),
            guard: guard.to(Sort::Truth),
            speed,
            priority,
            intermediate: effect(&self.intermediate)?,
            body: effect(&self.body)?,
        })
    }
}
