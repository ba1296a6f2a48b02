//! `pitpn import` and `pitpn export`.

use pitpn_formats::Target;
use pitpn_lang::{Compiled, SymbolKind, quote_name, spell_name};

use crate::args::{Export, Form, Import};
use crate::model::Model;
use crate::status::{Failure, Outcome, Status};
use crate::terminal;

pub(crate) fn import(args: &Import, set: &[String]) -> Outcome {
    let mut options = pitpn_lang::CompileOptions::default();
    options.set = set.to_vec();
    let model = Model::load_choosing(&args.file, &options, args.net.as_deref());
    if model.is_native {
        return Err(format!("{} is not a Roméo, TINA or PNML model", model.label()).into());
    }
    model.print_diagnostics();
    let source = &model.imported.as_ref().ok_or(Failure::Reported)?.text;
    if model.has_errors() {
        // The text is still the best start for mending what the diagnostics name.
        terminal::data(source);
        return Ok(Status::Error);
    }
    terminal::data(&with_values(source, &model.compiled, set));
    Ok(Status::Success)
}

/// The source with the values of `--set` written into it.
fn with_values(source: &str, compiled: &Compiled, set: &[String]) -> String {
    let mut source = source.to_owned();
    let settings = set.iter().filter_map(|setting| setting.rsplit_once('='));
    let mut settings: Vec<_> = settings.map(|(name, value)| (name.trim(), value.trim())).collect();
    for constant in compiled.symbols.iter().rev().filter(|it| it.kind == SymbolKind::Const) {
        let name = quote_name(&constant.name);
        if let Some((_, value)) = settings.extract_if(.., |(set, _)| *set == name).last() {
            let site = constant.site;
            source.replace_range(site.name.end..site.item.end, &format!(" = {value}"));
        }
    }
    for (name, value) in settings {
        source += &format!("\nassume {name} == {value}\n");
    }
    source
}

pub(crate) fn export(args: &Export, set: &[String]) -> Outcome {
    let (model, net) = Model::load_net(&args.file, set)?;
    let target = match args.to {
        Form::Net => Target::TinaNet,
        Form::Romeo => Target::RomeoXml,
        Form::Pnml => Target::Pnml,
        Form::Dot => Target::Dot,
        Form::Svg => {
            terminal::data(&pitpn_draw::draw_net(&net).to_string());
            return Ok(Status::Success);
        }
    };
    let (text, notes) =
        pitpn_formats::export_with_notes(&net, target).map_err(|error| error.to_string())?;
    terminal::data(&text);
    notes.iter().for_each(|note| terminal::note(&format!("{target}: {note}")));
    let Compiled { queries, strategies, .. } = &model.compiled;
    let queries = queries.iter().map(|query| ("query", &query.name));
    let others = queries.chain(strategies.iter().map(|strategy| ("strategy", &strategy.name)));
    let others: Vec<_> =
        others.map(|(kind, name)| format!("{kind} {}", spell_name(name))).collect();
    if target != Target::Dot && !others.is_empty() {
        terminal::note(&format!(
            "{target} holds the net only; these stay behind: {}",
            others.join(", ")
        ));
    }
    Ok(Status::Success)
}
