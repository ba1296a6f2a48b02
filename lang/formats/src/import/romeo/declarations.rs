//! The C-like declarations that a plain net needs: names for `int`, constants and places.

use pitpn_engine::{Linear, Var};
use pitpn_lang::Diagnostic;

use super::parser::Parser;
use super::scope::{Scope, within};
use crate::import::{Parsed, unsupported};
use crate::text::{shown, tidy};

impl Scope<'_> {
    /// Reads one `typedef`, `const` or `initially`. Anything else is C code.
    pub(super) fn declaration(&mut self, parser: &mut Parser) -> Parsed<()> {
        if parser.eat("typedef") {
            self.int_type(parser)?;
            self.types.insert(parser.name("the type's name")?.text.to_owned());
            parser.expect(";")
        } else if parser.eat("initially") {
            parser.expect("{")?;
            self.variables(parser)?;
            parser.expect("}")
        } else if parser.at("const") {
            self.variable_list(parser)
        } else if parser.eat(";") {
            Ok(())
        } else {
            Err(c_code(parser))
        }
    }

    /// The inside of `initially`.
    pub(super) fn variables(&mut self, parser: &mut Parser) -> Parsed<()> {
        while !parser.at("}") && !parser.at_end() {
            if !parser.eat(";") {
                self.variable_list(parser)?;
            }
        }
        Ok(())
    }

    fn variable_list(&mut self, parser: &mut Parser) -> Parsed<()> {
        let is_constant = parser.eat("const");
        self.int_type(parser)?;
        loop {
            if matches!(parser.ahead(1).text, "(" | "[") {
                return Err(c_code(parser));
            }
            self.variable(parser, is_constant)?;
            if !parser.eat(",") {
                return parser.expect(";");
            }
        }
    }

    fn variable(&mut self, parser: &mut Parser, is_constant: bool) -> Parsed<()> {
        parser.operands = 0;
        let name = parser.name("a name")?;
        let blame = |error| within(&format!("the value of {}", shown(name.text)), error);
        if is_constant {
            parser.expect("=")?;
            let value = parser.expr().and_then(|value| self.constant(&value)).map_err(blame)?;
            let note = format!("The constant {} is written out as {value}.", tidy(name.text));
            self.draft.will_print(note.len(), name.span)?;
            self.draft.notes.push(note);
            return self.declare(name, Linear::constant(value));
        }
        let place = self.draft.add_place(&tidy(name.text), name.span)?;
        if parser.eat("=") {
            let tokens = parser.expr().and_then(|value| self.tokens(&value)).map_err(blame)?;
            self.draft.mark(place, tokens);
        }
        self.declare(name, Linear::var(Var::Place(place)))
    }

    fn int_type(&self, parser: &mut Parser) -> Parsed<()> {
        if !self.types.contains(parser.peek().text) {
            return Err(c_code(parser));
        }
        let name = parser.advance();
        if parser.at("[") {
            return Err(unsupported(name.span, "an array, such as a place with coloured tokens"));
        }
        Ok(())
    }
}

/// Refuses the statement that starts here, quoting its first words.
fn c_code(parser: &Parser) -> Diagnostic {
    let first = parser.peek();
    if !first.is_name() {
        return parser.expected("a declaration");
    }
    let words = (0..8).map(|distance| parser.ahead(distance));
    let words = words.take_while(|word| !matches!(word.text, ";" | "{" | "}" | ""));
    let span = words.fold(first.span, |span, word| span.to(word.span));
    unsupported(span, format!("the C code {}", shown(&parser.quote(span))))
        .with_hint("only `int` constants and places can be imported")
}
