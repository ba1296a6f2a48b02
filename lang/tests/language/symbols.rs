//! What an editor is told of the text.

use pitpn_lang::{ClauseKind, DeclarationKind, Span, SymbolKind, TokenKind};

use crate::compile;

const TEXT: &str = "\
/// How many.
/// At least 1.
const n = 1 + 1
/// Shared.
place read[1..n] = 1,
  /// Its own.
  done
for i in 1..n {
  transition t[i]: read[i] -> done read read[i] // why
}
query q: minimize n: EF done > 0 where true expect n > 1
";

fn text(span: Span) -> &'static str {
    &TEXT[span.range()]
}

#[test]
fn symbols_have_their_comments_values_members_and_references() {
    let compiled = compile(TEXT);
    let found: Vec<_> = (compiled.symbols.iter())
        .map(|own| {
            (
                own.kind,
                own.name.as_str(),
                own.doc.as_deref(),
                own.members.len(),
                own.references.len(),
            )
        })
        .collect();
    let expected = [
        (SymbolKind::Const, "n", Some("How many.\nAt least 1."), 0, 4),
        (SymbolKind::Place, "read", Some("Shared."), 2, 2),
        (SymbolKind::Place, "done", Some("Its own."), 1, 2),
        (SymbolKind::Index, "i", None, 0, 3),
        (SymbolKind::Transition, "t", None, 2, 0),
        (SymbolKind::Query, "q", None, 0, 0),
    ];
    assert_eq!(found, expected);
    assert_eq!(compiled.symbols[0].value, Some(2.into()));
    assert!(compiled.symbols.iter().all(|own| own.mentions().all(|span| text(span) == own.name)));
    assert_eq!(text(compiled.source_map.places[1].item), "read[1..n] = 1");
    assert_eq!(
        text(compiled.source_map.transitions[1].declaration),
        "transition t[i]: read[i] -> done read read[i]"
    );
}

#[test]
fn tokens_declarations_and_the_parts_of_a_query() {
    use DeclarationKind::{Const, For, Place, Query, Transition};
    use TokenKind::{Keyword, Name};
    let compiled = compile(TEXT);
    let reads = compiled.tokens.iter().filter(|token| text(token.span) == "read");
    assert_eq!(reads.map(|token| token.kind).collect::<Vec<_>>(), [Name, Name, Keyword, Name]);
    let kinds: Vec<_> = compiled.declarations.iter().map(|own| own.kind).collect();
    assert_eq!(kinds, [Const, Place, For, Transition, Query]);
    let query = &compiled.queries[0];
    assert_eq!(text(query.property), "minimize n: EF done > 0");
    let clauses: Vec<_> = query.clauses.iter().map(|own| (own.kind, text(own.span))).collect();
    assert_eq!(clauses, [(ClauseKind::Where, "where true"), (ClauseKind::Expect, "expect n > 1")]);
    assert_eq!(text(query.expect.as_ref().unwrap().span), "n > 1");
}
