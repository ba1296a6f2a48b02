//! Components, their instances, and the arguments that join the two.

use rustc_hash::FxHashSet;

use super::resolver::{Namespace, Resolver, Wanted};
use super::symbols::Home;
use crate::compiled::SymbolKind;
use crate::diagnostic::Diagnostic;
use crate::names::{shown, shown_name};
use crate::syntax::tree::{
    Argument, Instance, Item, ItemKind, Name, Signature, SymbolId, for_each_item,
};

impl Resolver<'_> {
    /// Comes first, since a member's name is sought in the component of its instance.
    pub(super) fn find_components(&mut self, items: &[Item]) {
        for_each_item(items, &mut |item| match &item.kind {
            ItemKind::Component(signature, body) => {
                if let Some(id) = signature.name.as_ref().and_then(|name| name.symbol.get()) {
                    self.within(Home::Component(id), |resolver| resolver.find_components(body));
                }
            }
            ItemKind::Instance(instance) => {
                self.owner = self.owner_of(item);
                let component = instance.component.as_ref();
                let component =
                    component.and_then(|name| self.name_of_kind(name, SymbolKind::Component));
                if let Some(id) = instance.target.as_ref().and_then(|own| own.name.symbol.get()) {
                    let facts = &mut self.symbols.facts[id];
                    facts.of.extend(component.filter(|own| facts.of.last() != Some(own)));
                    facts.is_doubtful |= component.is_none();
                }
                if let Home::Component(outer) = self.home {
                    self.symbols.facts[outer].needs.extend(component);
                }
            }
            _ => {}
        });
    }

    pub(super) fn component(&mut self, signature: &Signature, body: &[Item]) {
        let Some(id) = signature.name.as_ref().and_then(|name| name.symbol.get()) else { return };
        self.within(Home::Component(id), |resolver| {
            for parameter in signature.parameters.iter().flatten() {
                let base = resolver.type_name(&parameter.of);
                resolver.set_type(&parameter.name, base);
                resolver.value_of(&parameter.name, parameter.default.as_slice(), Wanted::Anything);
            }
            resolver.items(body, None);
        });
    }

    pub(super) fn instance(&mut self, instance: &Instance) {
        let Some(arguments) = &instance.arguments else { return };
        arguments.iter().for_each(|argument| self.expr(&argument.value, Wanted::Anything));
        let Some(name) = &instance.component else { return };
        let component = name.symbol.get().filter(|&id| !self.symbols.facts[id].is_doubtful);
        if let Some(Err(error)) = component.map(|id| self.match_arguments(id, name, arguments)) {
            self.error(error);
            let target = instance.target.as_ref().and_then(|target| target.name.symbol.get());
            target.into_iter().for_each(|id| self.symbols.facts[id].is_doubtful = true);
        }
    }

    /// Gives each argument its parameter, by position or by name.
    fn match_arguments(
        &mut self,
        component: SymbolId,
        name: &Name,
        arguments: &[Argument],
    ) -> Result<(), Diagnostic> {
        let parameters = self.signatures[&component].parameters.as_deref().unwrap_or_default();
        let (text, declared) = (self.text, self.symbols.all[component].site.name);
        let title = shown_name(&name.text(text));
        let fail = |span, message: String| {
            let names: Vec<_> = parameters.iter().take(20).map(|own| own.name.text(text)).collect();
            let error = Diagnostic::error("bad-argument", span, message)
                .with_related(declared, "declared here");
            Err(error.with_hint(format!(
                "the form is {}",
                shown(&format!("{}({})", name.text(text), names.join(", ")))
            )))
        };
        let (mut given, mut after_name) = (FxHashSet::default(), false);
        for (position, argument) in arguments.iter().enumerate() {
            let span = argument.name.as_ref().map_or(argument.value.span, |name| name.span);
            let id = match &argument.name {
                Some(label) => {
                    let found = self.declared_in(
                        Home::Component(component),
                        Namespace::Values,
                        &label.text(text),
                    );
                    let Some(id) =
                        found.filter(|&id| self.symbols.all[id].kind == SymbolKind::Argument)
                    else {
                        return fail(
                            span,
                            format!("{title} has no argument {}", shown_name(&label.text(text))),
                        );
                    };
                    self.symbols.all[id].references.push(span);
                    after_name = true;
                    Some(id)
                }
                None if after_name => {
                    return fail(
                        span,
                        "an argument without a name cannot follow one with a name".to_owned(),
                    );
                }
                None if position >= parameters.len() => {
                    return fail(span, format!("this is one argument too many for {title}"));
                }
                None => parameters[position].name.symbol.get(),
            };
            if let Some(id) = id.filter(|&id| !given.insert(id)) {
                return fail(
                    span,
                    format!(
                        "the argument {} is given twice",
                        shown_name(&self.symbols.all[id].name)
                    ),
                );
            }
            argument.parameter.set(id);
        }
        let is_given = |name: &Name| name.symbol.get().is_none_or(|id| given.contains(&id));
        match parameters.iter().find(|own| own.default.is_none() && !is_given(&own.name)) {
            Some(missing) => fail(
                name.span,
                format!("{title} needs the argument {}", shown(&text[missing.span.range()])),
            ),
            None => Ok(()),
        }
    }
}
