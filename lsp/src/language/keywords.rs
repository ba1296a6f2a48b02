//! What each keyword means, and the snippet that completes it.

/// A keyword, what follows it when it is completed, and its meaning.
pub(super) struct Keyword {
    pub(super) word: &'static str,
    pub(super) snippet_tail: &'static str,
    pub(super) meaning: &'static str,
}

/// The keyword that is spelled so, in letters or as a symbol.
pub(super) fn find(spelling: &str) -> Option<Keyword> {
    let word = match spelling {
        "&&" | "∧" => "and",
        "||" | "∨" => "or",
        "!" | "¬" => "not",
        "=>" => "implies",
        "∞" => "inf",
        word => word,
    };
    let &(word, snippet_tail, meaning) = KEYWORDS.iter().find(|(known, ..)| *known == word)?;
    Some(Keyword { word, snippet_tail, meaning })
}

#[rustfmt::skip]
const KEYWORDS: &[(&str, &str, &str)] = &[
    ("net", " ${1:Name}", "Gives the model a title."),
    ("const", " ${1:n} = ${2:1}", "Declares a named number or table. `--set n=5` overrides it on the command line."),
    ("param", " ${1:a}: ${2:time}", "Declares unknown numbers, at least 0. An answer says for which of their values a query holds."),
    ("assume", " $0", "Constrains the parameters in every query."),
    ("place", " ${1:name} = ${2:1}", "Declares places, each with its initial tokens (0 unless given)."),
    ("transition", " ${1:name}: ${2:input} -> ${3:output} in [${4:0}, ${5:1}]", "Declares a transition: the tokens that it takes, those that it gives, and when it may fire."),
    ("prefer", " ${1:higher} over ${2:lower}", "A priority: a transition after `over` cannot fire at an instant when one before it is firable."),
    ("strategy", " ${1:name} {\n  $0\n}", "Names a set of rules that restrict the runs. A query follows them with `under`."),
    ("query", " ${1:name}: ${2:AG} $0", "Asks for which parameter values a property holds."),
    ("for", " ${1:i} in ${2:1}..${3:n} {\n  $0\n}", "Repeats what is in the braces for each whole number of a range, both ends included."),
    ("time", "", "As a type: exact real numbers. In a property: the time since the start of the run."),
    ("int", "", "The type of whole numbers, usable in time bounds and initial markings."),
    ("in", " [${1:0}, ${2:1}]", "Gives a transition's firing interval, or the range of a parameter or an index. `(` and `)` leave an end out."),
    ("inf", "", "No upper bound. `inf(...)` asks for the greatest lower bound of an expression or a `delay`."),
    ("none", "", "No arcs on this side. After `expect`: no state qualifies for the `sup` or `inf`."),
    ("inhibit", " $0", "Pauses the transition while any listed place holds that many tokens, or while a condition holds. Its clock is kept."),
    ("while", " $0", "Pauses the transition unless every listed place holds that many tokens, or unless a condition holds. Its clock is kept."),
    ("read", " $0", "Disables the transition unless every listed place holds that many tokens, and takes none. Its clock is lost."),
    ("unless", " $0", "Disables the transition while any listed place holds that many tokens. Its clock is lost."),
    ("reset", " $0", "Firing empties the listed places before the outputs are added."),
    ("over", " $0", "In a priority, the transitions that give way follow it."),
    ("eager", " $0", "The transition fires as soon as it can, at the lower end of its interval."),
    ("lazy", " $0", "The transition fires as late as it can, at the upper end of its interval."),
    ("suspend", " ${1:transition} when $0", "Pauses the transition while the marking satisfies a condition. Its clock is kept."),
    ("when", " $0", "Disables a transition unless the condition holds; its clock is lost. In `suspend`, `sup` and `inf`: the states that are meant."),
    ("EF", " $0", "Some run reaches a state where the condition holds. `EF[lo, hi]` asks for it within that time."),
    ("AG", " $0", "The condition holds in every state of every run. `AG[lo, hi]` asks only about that time."),
    ("AF", " $0", "Every run reaches a state where the condition holds. `AF[lo, hi]` asks for it within that time."),
    ("EG", " $0", "Some run keeps the condition in every state. `EG[lo, hi]` asks only about that time."),
    ("exists", " $0", "Some run satisfies the formula."),
    ("forall", " $0", "Every run satisfies the formula."),
    ("minimize", " ${1:a}: $0", "Also reports the lower bound of an expression over the values where the property holds."),
    ("maximize", " ${1:a}: $0", "Also reports the upper bound of an expression over the values where the property holds."),
    ("always", " $0", "The formula holds from this state and from every later one."),
    ("eventually", " $0", "The formula holds from this state or from a later one."),
    ("next", " $0", "The formula holds after one more firing."),
    ("until", " $0", "The right side holds at some point, and the left side in every state before it."),
    ("leadsto", " $0", "In every run, the right side follows each state where the left side holds. `leadsto[0, b]` allows it at most `b`."),
    ("not", " $0", "The opposite."),
    ("and", " $0", "Both sides hold."),
    ("or", " $0", "At least one side holds."),
    ("implies", " $0", "If the left side holds, so does the right."),
    ("true", "", "Holds in every state, and for all parameter values."),
    ("false", "", "Holds in no state, and for no parameter values."),
    ("deadlock", "", "No transition is active: each is disabled or paused."),
    ("bounded", "(${1:1})", "No place holds more than this many tokens."),
    ("enabled", "($1)", "The transition's inputs and `read` arcs are covered, and no `unless` arc is."),
    ("active", "($1)", "The transition is enabled and not paused, so its clock runs."),
    ("clock", "($1)", "How long the transition has been active since it was last enabled; 0 while it is disabled."),
    ("sum", "(${1:i} in ${2:1}..${3:n}: $0)", "Adds up an expression over a range."),
    ("all", "(${1:i} in ${2:1}..${3:n}: $0)", "The condition holds for every index of a range."),
    ("any", "(${1:i} in ${2:1}..${3:n}: $0)", "The condition holds for some index of a range. After `over`: every other transition."),
    ("where", " $0", "Narrows the parameter values that this query is about."),
    ("under", " $0", "Only the runs that follow this strategy count."),
    ("sampled", " ${1:1}", "Searches concrete states with time in steps of this size. A run that it finds is real; finding none proves nothing."),
    ("var", " ${1:name}: ${2:int} in [${3:0}, ${4:1}]", "Declares variables, which are part of the state. Each starts at 0, `false` or its enum's first value unless it says otherwise."),
    ("bool", "", "The type of `true` and `false`. As an argument of a component: any condition."),
    ("enum", " ${1:Name} { ${2:first}, ${3:second} }", "Declares a type of variables, with its values."),
    ("def", " ${1:name} = $0", "Names an expression, with or without arguments: a number, a condition or a table."),
    ("unit", " ${1:ms}", "Says what a bare time means: `ns`, `us`, `ms` or `s`. A number may then end in any of these."),
    ("import", " $0", "Gives the constants, definitions, enums and components of another file, or of a module of `std`."),
    ("component", " ${1:Name}($2) {\n  $0\n}", "Declares a part of a net that has arguments. `instance` makes a copy of it."),
    ("instance", " ${1:name} = ${2:Component}($0)", "Makes a copy of a component. Its members are named after a dot."),
    ("if", " $0", "Chooses between two expressions, with `then` and `else`, or between two blocks."),
    ("then", " $0", "The value of an `if` where its condition holds."),
    ("else", " $0", "What an `if` stands for where its condition does not hold."),
    ("do", " { $0 }", "Statements that run when the transition fires, once its outputs have been added."),
    ("let", " ${1:name} = $0", "Names a value for the statements that follow."),
    ("order", " ${1:first} before ${2:second}", "Of two transitions that fire at one instant, the left one comes first. Unlike `prefer`, it cuts no interval short."),
    ("before", " $0", "In `order`, the transitions that come second follow it."),
    ("fair", " $0", "No run keeps the transition active for ever without firing it."),
    ("progress", "", "A run does not wait for ever while a transition is active."),
    ("nonzeno", "", "No run fires for ever in finite time."),
    ("min", "($0)", "The least of some numbers, of a table, or of an expression over a range."),
    ("max", "($0)", "The greatest of some numbers, of a table, or of an expression over a range."),
    ("abs", "($0)", "A number without its sign."),
    ("floor", "($0)", "A number rounded down."),
    ("ceil", "($0)", "A number rounded up."),
    ("len", "($0)", "How many entries a table or a family has."),
    ("fired", "($0)", "Holds from a firing of the transition until the next firing of any."),
    ("sup", "($0)", "Asks for the least upper bound of an expression or a `delay`, over all runs and all parameter values."),
    ("delay", "(${1:start}, ${2:end})", "In `sup` or `inf`: the time from a state where the first condition holds to the next where the second does."),
    ("expect", " $0", "Makes the query a test: it must hold exactly where this constraint does, or its bound must be this."),
];

#[cfg(test)]
mod tests {
    use pitpn_lang::{CONTEXTUAL_WORDS, RESERVED_WORDS};

    #[test]
    fn every_keyword_has_a_meaning() {
        for word in RESERVED_WORDS.iter().chain(CONTEXTUAL_WORDS) {
            assert!(super::find(word).is_some(), "{word}");
        }
    }
}
