//! The commands at the end of a .cts file.

use pitpn_engine::ParamKind;
use pitpn_lang::{Diagnostic, Span};

use super::lexer::Token;
use super::model::Model;
use super::parser::Parser;
use super::property::Translator;
use super::rules::{Mode, Timing};
use super::scope::{Scope, within};
use super::spelling::Binding;
use super::term::Term;
use crate::import::draft::Item;
use crate::import::{Parsed, unsupported};
use crate::text::shown;

pub(super) const COMMANDS: [&str; 4] = ["check", "graph", "simulate", "retime"];

/// The options of a command, each with its value if it has one. Roméo ignores those it does not know.
#[derive(Default)]
struct Options<'a>(Vec<(Token<'a>, &'a str)>);

impl<'a> Options<'a> {
    fn read(&mut self, parser: &mut Parser<'a>) -> Parsed<()> {
        if !parser.eat("[") {
            return Ok(());
        }
        while !parser.eat("]") {
            let option = parser.name("an option or `]`")?;
            self.0.push((option, if parser.eat("=") { parser.advance().text } else { "" }));
            parser.eat(",");
        }
        Ok(())
    }

    fn get(&self, name: &str) -> Option<(Span, &'a str)> {
        let found = self.0.iter().rev().find(|(option, _)| option.text == name);
        found.map(|(option, value)| (option.span, *value))
    }

    fn has_whole_parameters(&self) -> bool {
        self.get("ip").is_some() || self.get("params").is_some_and(|(_, value)| value == "integer")
    }

    fn mode(&self, scope: &Scope, has_window: bool) -> Parsed<Mode> {
        let mut mode = Mode::plain(scope);
        let has_params = !scope.draft.net.params.is_empty();
        if let Some((span, _)) = self.get("feff") {
            return Err(unsupported(span, "the option `feff`, which changes the runs"));
        }
        match self.get("cmode") {
            Some((span, "untimed")) if mode.timing != Timing::Untimed => {
                return Err(unsupported(span, "`cmode=untimed`, in a net with time"));
            }
            // Which speeds count there depends on how Roméo represents its states.
            Some((span, "timed")) if mode.has_speeds && has_params => {
                return Err(unsupported(
                    span,
                    "`cmode=timed`, in a net with speeds and parameters",
                ));
            }
            Some((_, "timed")) => mode = Mode { timing: Timing::Classes, has_speeds: false },
            Some((_, "hybrid")) => mode.timing = Timing::Classes,
            _ if has_window => mode.timing = Timing::Classes,
            _ => {}
        }
        if mode.timing == Timing::Classes && self.get("zones").is_some() {
            mode.timing = Timing::Zones;
        }
        Ok(mode)
    }
}

/// What the commands so far have said.
#[derive(Default)]
pub(super) struct Commands {
    /// Roméo keeps the `with` of one command for all that follow.
    restrictions: Vec<Term>,
    /// How many of those hold for the first query.
    common: Option<usize>,
    checks: usize,
    /// For each query.
    modes: Vec<(Mode, Span)>,
    whole: Vec<bool>,
    may_be_negative: bool,
}

impl Commands {
    /// Reads the command that starts here.
    pub(super) fn read<'a>(
        &mut self,
        parser: &mut Parser<'a>,
        scope: &mut Scope<'a>,
        model: &mut Model,
    ) -> Parsed<()> {
        let (mut notes, start, keyword) = (parser.comments(), parser.position, parser.peek());
        let with = skip_command(parser);
        let (quoted, end) = (parser.quote(start), parser.position);
        notes.push(format!("Roméo's command: {quoted}"));
        let mut options = Options::default();
        parser.position = start + 1;
        options.read(parser)?;
        // These come first, because they may be all that shows a name to be a parameter.
        let property = std::mem::replace(&mut parser.position, with.unwrap_or(end));
        while parser.eat("with") {
            if parser.at("[") {
                options.read(parser)?;
            } else {
                self.restrictions.push(scope.constraint(&parser.bracketed()?)?);
            }
        }
        if !at_command_end(parser) {
            return Err(parser.expected("the end of the command"));
        }
        if keyword.text != "check" {
            scope.draft.notes.extend(notes);
            return Ok(());
        }
        self.checks += 1;
        parser.position = property;
        let translator = Translator { scope, speller: &mut model.speller, has_time: false };
        match self.query(parser, translator, &options, &mut notes) {
            Ok((text, mode)) => {
                scope.draft.will_print(text.len(), keyword.span)?;
                scope
                    .draft
                    .queries
                    .push(Item { notes, text: format!("query q{}: {text}", self.checks) });
                self.common.get_or_insert(self.restrictions.len());
                self.modes.push((mode, keyword.span));
                self.whole.push(options.has_whole_parameters());
                self.may_be_negative |=
                    !options.has_whole_parameters() && options.get("ihc").is_none();
            }
            Err(error) if error.code == "unsupported" => {
                let reason = error.message.trim_start_matches("cannot import ");
                let message =
                    format!("q{}, {}, is left out: it has {reason}", self.checks, shown(&quoted));
                scope.draft.notes.push(format!("Left out, since it has {reason}: {quoted}"));
                let mut warning = Diagnostic::warning("query-left-out", error.span, message);
                warning.hints.clone_from(&error.hints);
                scope.draft.warn_each(warning);
            }
            Err(error) => return Err(within("this `check`", error)),
        }
        Ok(())
    }

    fn query<'a>(
        &self,
        parser: &mut Parser<'a>,
        mut translator: Translator<'_, 'a>,
        options: &Options,
        notes: &mut Vec<String>,
    ) -> Parsed<(String, Mode)> {
        let first = parser.peek();
        let mut text = match first.text {
            _ if translator.scope.meaning(first.text).is_some() => {
                translator.property(&parser.expr()?)?
            }
            "mincost" => {
                return Err(unsupported(first.span, "the property `mincost`, which needs costs"));
            }
            "control" | "avoid" => {
                return Err(unsupported(
                    first.span,
                    format!("the property `{}`, which is a game", first.text),
                ));
            }
            "minv" | "maxv" | "minc" | "maxc" => {
                parser.advance();
                let of = parser.expr()?;
                let when = if parser.eat("when") { Some(parser.bracketed()?) } else { None };
                if parser.at("while") {
                    return Err(unsupported(
                        parser.peek().span,
                        "a `while`, which ends runs early",
                    ));
                }
                let text = translator.extreme(first.text, &of, when.as_ref())?;
                if first.text.ends_with('c') && options.get("zones").is_none() {
                    let message = "this bounds the clock, as Roméo does under `[zones]`";
                    let hint =
                        "on its state classes, Roméo bounds the time left until the firing instead";
                    notes.push(
                        "This bounds the clock. Without `[zones]`, Roméo bounds the time left."
                            .to_owned(),
                    );
                    translator.scope.draft.warn(
                        Diagnostic::warning("clock-bound", first.span, message).with_hint(hint),
                    );
                }
                text
            }
            _ => translator.property(&parser.expr()?)?,
        };
        if !parser.at("with") && !at_command_end(parser) {
            return Err(parser.expected("the end of the command"));
        }
        if !self.restrictions.is_empty() {
            let restriction = Term::join(true, self.restrictions.iter().cloned());
            text += &format!(" where {}", translator.text(&restriction, Binding::Implies));
        }
        Ok((text, options.mode(translator.scope, translator.has_time)?))
    }

    pub(super) fn finish(self, scope: &mut Scope, model: Model) -> Parsed<()> {
        if self.may_be_negative || self.modes.is_empty() {
            scope.refuse_negative_values(&self.restrictions[..self.common.unwrap_or(0)])?;
        }
        // Roméo chooses whole or real parameters for each command, and .pitpn for the whole model.
        if let Some(first) = self.whole.iter().position(|whole| *whole) {
            if self.whole.iter().all(|whole| *whole) {
                scope.draft.net.params.iter_mut().for_each(|param| param.kind = ParamKind::Int);
            } else if !scope.draft.net.params.is_empty() {
                let message =
                    "only some commands ask for whole parameters, so they are imported as real";
                let hint = "this command's answer is the whole numbers in its query's region";
                scope.draft.warn(
                    Diagnostic::warning("whole-parameters", self.modes[first].1, message)
                        .with_hint(hint),
                );
            }
        }
        model.finish(scope, &self.modes)
    }
}

fn at_command_end(parser: &Parser) -> bool {
    let next = parser.peek().text;
    let declares =
        ["transition", "parameters", "initially", "for", "cost_rate", ";"].contains(&next);
    parser.at_end() || COMMANDS.contains(&next) || declares
}

/// Returns where its first `with` is.
pub(super) fn skip_command(parser: &mut Parser) -> Option<usize> {
    let mut with = None;
    parser.advance();
    while !at_command_end(parser) {
        with = with.or(parser.at("with").then_some(parser.position));
        parser.advance();
    }
    with
}
