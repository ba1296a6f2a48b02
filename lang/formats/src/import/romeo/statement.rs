//! The syntax of Roméo's C-like code: types, statements and functions.

use pitpn_engine::Rational;
use pitpn_lang::Span;

use super::expr::{Expr, Kind};
use super::lexer::Token;
use super::parser::Parser;
use crate::import::{Parsed, malformed};

/// A type as it is written: `int[3][2]`, `queue &`.
pub(super) struct TypeName<'a> {
    pub(super) base: Base<'a>,
    pub(super) lengths: Vec<Expr<'a>>,
    pub(super) is_reference: bool,
    pub(super) span: Span,
}

pub(super) enum Base<'a> {
    Named(&'a str),
    Struct(Vec<(TypeName<'a>, Token<'a>)>),
    Enum(Vec<Token<'a>>),
}

pub(super) enum Statement<'a> {
    Declare(Box<Declaration<'a>>),
    Typedef(TypeName<'a>, Token<'a>),
    /// With `=`, `+=` or `-=`.
    Assign(Expr<'a>, &'a str, Expr<'a>),
    Call(Expr<'a>),
    Block(Vec<Statement<'a>>),
    If(Expr<'a>, Vec<Statement<'a>>, Vec<Statement<'a>>),
    Loop(Box<Loop<'a>>),
    Return(Expr<'a>),
}

pub(super) struct Declaration<'a> {
    pub(super) is_constant: bool,
    pub(super) written: TypeName<'a>,
    pub(super) names: Vec<(Token<'a>, Option<Expr<'a>>)>,
}

pub(super) struct Loop<'a> {
    pub(super) condition: Expr<'a>,
    pub(super) body: Vec<Statement<'a>>,
    pub(super) step: Vec<Statement<'a>>,
    /// False for `do ... while`.
    pub(super) tests_first: bool,
    pub(super) tokens: usize,
}

pub(super) struct Function<'a> {
    pub(super) result: TypeName<'a>,
    pub(super) name: Token<'a>,
    pub(super) parameters: Vec<(TypeName<'a>, Token<'a>)>,
    pub(super) body: Vec<Statement<'a>>,
    pub(super) tokens: usize,
}

impl<'a> Parser<'a> {
    pub(super) fn block(&mut self) -> Parsed<Vec<Statement<'a>>> {
        self.expect("{")?;
        let statements = self.nested(Self::statements)?;
        self.expect("}").map(|()| statements)
    }

    /// Up to a closing brace, or the end.
    pub(super) fn statements(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        while !self.at("}") && !self.at_end() {
            self.statement(&mut statements)?;
        }
        Ok(statements)
    }

    /// Adds what one statement comes to: nothing for `;`, and several for `a = 1, b = 2;`.
    pub(super) fn statement(&mut self, into: &mut Vec<Statement<'a>>) -> Parsed<()> {
        self.operands = 0;
        match self.peek().text {
            "{" => into.push(Statement::Block(self.block()?)),
            "if" => into.push(self.conditional()?),
            "while" | "for" | "do" => into.push(self.repetition()?),
            _ => {
                self.simple(into)?;
                if !self.at("}") && !self.at_end() {
                    self.expect(";")?;
                }
            }
        }
        Ok(())
    }

    fn simple(&mut self, into: &mut Vec<Statement<'a>>) -> Parsed<()> {
        if self.at(";") || self.at(")") {
            return Ok(());
        }
        if self.eat("return") {
            into.push(Statement::Return(self.expr()?));
        } else if self.eat("__log") {
            self.expr()?;
        } else if self.eat("typedef") {
            into.push(Statement::Typedef(self.type_name()?, self.name("the type's name")?));
        } else if self.at("const") || self.declared_name().is_some() {
            into.push(Statement::Declare(self.declaration()?.into()));
        } else {
            into.push(self.assignment()?);
            while self.eat(",") {
                into.push(self.assignment()?);
            }
        }
        Ok(())
    }

    /// If a type and a name come next, how far ahead the name is.
    pub(super) fn declared_name(&self) -> Option<usize> {
        let (mut distance, mut depth) = (1, 0_usize);
        let has_body = matches!(self.peek().text, "struct" | "enum");
        while self.peek().is_name() {
            let token = self.ahead(distance);
            match token.text {
                "" => break,
                "[" => depth += 1,
                "{" if has_body => depth += 1,
                "]" | "}" if depth > 0 => depth -= 1,
                _ if depth > 0 => {}
                "&" => {}
                _ => return token.is_name().then_some(distance),
            }
            distance += 1;
        }
        None
    }

    fn declaration(&mut self) -> Parsed<Declaration<'a>> {
        let (is_constant, written) = (self.eat("const"), self.type_name()?);
        let mut names = Vec::new();
        while names.is_empty() || self.eat(",") {
            self.operands = 0;
            let name = self.name("a name")?;
            if self.at("[") {
                return Err(self.expected("`;`").with_hint("an array is declared as `int[3] a`"));
            }
            if is_constant && !self.at("=") {
                return Err(self.expected("`=`"));
            }
            names.push((name, if self.eat("=") { Some(self.expr()?) } else { None }));
        }
        Ok(Declaration { is_constant, written, names })
    }

    fn assignment(&mut self) -> Parsed<Statement<'a>> {
        let start = self.peek();
        if !start.is_name() {
            return Err(self.expected("a statement"));
        }
        if matches!(start.text, "break" | "continue") {
            return Err(malformed(start.span, format!("Roméo has no `{}`", start.text)));
        }
        let target = self.signed()?;
        match (self.peek().text, self.ahead(1).text) {
            ("=" | "+=" | "-=", _) => {
                Ok(Statement::Assign(target, self.advance().text, self.expr()?))
            }
            (sign @ "+", "+") | (sign @ "-", "-") => {
                self.position += 2;
                let one =
                    Expr { kind: Kind::Number(Rational::ONE.into()), span: self.since(start) };
                Ok(Statement::Assign(target, if sign == "+" { "+=" } else { "-=" }, one))
            }
            _ if matches!(target.kind, Kind::Call(..)) => Ok(Statement::Call(target)),
            _ => Err(self.expected("`=`")),
        }
    }

    fn conditional(&mut self) -> Parsed<Statement<'a>> {
        self.advance();
        let (condition, then) = (self.bracketed()?, self.block()?);
        let otherwise = match self.eat("else") {
            false => Vec::new(),
            true if self.at("if") => vec![self.nested(Self::conditional)?],
            true => self.block()?,
        };
        Ok(Statement::If(condition, then, otherwise))
    }

    /// Any of the three loops, in a block with what `for` declares.
    fn repetition(&mut self) -> Parsed<Statement<'a>> {
        let (start, keyword) = (self.position, self.advance().text);
        let (mut around, mut step) = (Vec::new(), Vec::new());
        let (condition, body) = match keyword {
            "while" => (self.bracketed()?, self.block()?),
            "do" => {
                let body = self.block()?;
                self.expect("while")?;
                (self.bracketed()?, body)
            }
            _ => {
                self.expect("(")?;
                self.simple(&mut around)?;
                self.expect(";")?;
                let condition = self.expr()?;
                self.expect(";")?;
                self.simple(&mut step)?;
                self.expect(")")?;
                (condition, self.block()?)
            }
        };
        let (tests_first, tokens) = (keyword != "do", self.position - start);
        around.push(Statement::Loop(Loop { condition, body, step, tests_first, tokens }.into()));
        Ok(Statement::Block(around))
    }

    pub(super) fn function(&mut self) -> Parsed<Function<'a>> {
        let start = self.position;
        let (result, name) = (self.type_name()?, self.name("the function's name")?);
        self.expect("(")?;
        let mut parameters = Vec::new();
        while !self.eat(")") {
            if !parameters.is_empty() {
                self.expect(",")?;
            }
            self.eat("const");
            parameters.push((self.type_name()?, self.name("the argument's name")?));
        }
        let body = self.block()?;
        Ok(Function { result, name, parameters, body, tokens: self.position - start })
    }

    fn type_name(&mut self) -> Parsed<TypeName<'a>> {
        let start = self.name("a type")?;
        let base = match start.text {
            "struct" => Base::Struct(self.nested(Self::fields)?),
            "enum" => {
                self.expect("{")?;
                let mut values = Vec::new();
                while values.is_empty() || self.eat(",") {
                    values.push(self.name("a name")?);
                }
                self.expect("}").map(|()| Base::Enum(values))?
            }
            name => Base::Named(name),
        };
        let mut lengths = Vec::new();
        while self.eat("[") {
            lengths.push(self.expr()?);
            self.expect("]")?;
        }
        Ok(TypeName { base, lengths, is_reference: self.eat("&"), span: self.since(start) })
    }

    fn fields(&mut self) -> Parsed<Vec<(TypeName<'a>, Token<'a>)>> {
        self.expect("{")?;
        let mut fields = Vec::new();
        while fields.is_empty() || !self.eat("}") {
            fields.push((self.type_name()?, self.name("the field's name")?));
            self.expect(";")?;
        }
        Ok(fields)
    }
}
