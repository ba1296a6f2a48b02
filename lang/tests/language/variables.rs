//! What variables, conditions, statements, rules and measures lower to.

use std::sync::Arc;

use pitpn_engine::{
    Action, Direction, Expected, Linear, Lookup, Operator, ParamId, PlaceId, Predicate, Priority,
    Property, Quantity, Relation, Term, Transition, TransitionId, Var, VariableId, VariableKind,
};

use crate::{BASE, assert_same, compile, model};

const DATA: &str =
    "var x: int in [0, 3]  var on: bool  var slot[0..1]: Job  enum Job { short, long }";

fn transition(clauses: &str) -> Transition {
    model(&format!("{BASE}{DATA} transition v: none -> none {clauses}")).0.transitions.remove(2)
}

fn actions(statements: &str) -> Vec<Action> {
    transition(&format!("do {{ {statements} }}"))
        .updates
        .into_iter()
        .map(|own| own.action)
        .collect()
}

fn variable(id: usize) -> Term {
    Term::Variable(VariableId(id))
}

fn number(value: i32) -> Term {
    Term::Number(value.into())
}

fn apply(operator: Operator, left: Term, right: Term) -> Term {
    Term::Apply(operator, left.into(), right.into())
}

fn compare(var: Var, relation: Relation, value: i32) -> Predicate {
    Predicate::compare(Linear::var(var), relation, Linear::constant(value))
}

const X: Var = Var::Variable(VariableId(0));

#[test]
fn types_ranges_and_first_values() {
    let text = "param k: int  enum Job { short, long }
        var a: int  var b, c: int in (-3, 4) = k - 1  var d: bool = 1 < 2  var e[0..1]: Job = [long, short]
        var f[1..2][1..1]: int in [-inf, 9] = [[7], [8]]";
    let found = model(text)
        .0
        .variables
        .into_iter()
        .map(|own| (own.name, own.kind, own.low, own.high, own.initial));
    let job = || VariableKind::Enum(["short", "long"].map(String::from).into());
    let from_k = || Linear::var(Var::Param(ParamId(0))) - Linear::constant(1);
    let expected = [
        ("a", VariableKind::Int, i32::MIN, i32::MAX, Linear::default()),
        ("b", VariableKind::Int, -2, 3, from_k()),
        ("c", VariableKind::Int, -2, 3, from_k()),
        ("d", VariableKind::Bool, 0, 1, Linear::constant(1)),
        ("e[0]", job(), 0, 1, Linear::constant(1)),
        ("e[1]", job(), 0, 1, Linear::default()),
        ("f[1][1]", VariableKind::Int, i32::MIN, 9, Linear::constant(7)),
        ("f[2][1]", VariableKind::Int, i32::MIN, 9, Linear::constant(8)),
    ];
    assert_eq!(
        found.collect::<Vec<_>>(),
        expected.map(|(name, a, b, c, d)| (name.to_owned(), a, b, c, d))
    );
}

#[test]
fn a_linear_condition_stays_a_comparison() {
    let v =
        transition("when x == n - 1 when n > 1 while on, p inhibit slot[1] != long, 2*q, n < 1");
    let on = compare(Var::Variable(VariableId(1)), Relation::Equal, 1);
    assert_eq!(v.guards, [compare(X, Relation::Equal, 2)]);
    assert_eq!(
        v.pauses,
        [on.negated(), compare(Var::Variable(VariableId(3)), Relation::NotEqual, 1)]
    );
    assert_eq!((v.runs_while.len(), v.paused_by.len()), (1, 1));
    assert_eq!(transition("when n < 1").guards, [Predicate::Constant(false)]);
    assert_eq!(transition("while on == true"), transition("while on"));
}

#[test]
fn any_other_becomes_a_term() {
    let guard = |text: &str, left: Term, right: i32| {
        let expected =
            Predicate::Condition(Term::Compare(left.into(), Relation::Equal, number(right).into()));
        assert_eq!(transition(&format!("when {text}")).guards, [expected], "{text}");
    };
    let picked = |name: &str, members: Vec<(i64, Term)>| {
        Term::Index(variable(0).into(), Arc::new(Lookup::new(name, members)))
    };
    let place = |id| Term::Place(PlaceId(id));
    guard("x*p == 2", apply(Operator::Multiply, variable(0), place(0)), 2);
    guard("x % k == 0", apply(Operator::Modulo, variable(0), Term::Param(ParamId(1))), 0);
    guard(
        "floor(x/2) == 1",
        Term::Floor(
            apply(Operator::Multiply, Term::Number("1/2".parse().unwrap()), variable(0)).into(),
        ),
        1,
    );
    guard("min(x, 5, 2) == 1", apply(Operator::Min, variable(0), number(2)), 1);
    guard("slot[x] == long", picked("slot", vec![(0, variable(2)), (1, variable(3))]), 1);
    guard("r[x] == 1", picked("r", vec![(1, place(2)), (2, place(3)), (3, place(4))]), 1);
    // A row that lacks the entry is left out, so that picking it is a fault.
    guard("c[x][2] == 1 const c = [[1], [2, 7]]", picked("c", vec![(2, number(7))]), 1);
}

#[test]
fn a_constant_does_not_hide_a_fault_before_it() {
    let [Predicate::And(parts)] =
        &transition("when slot[x] == long and n < 1 and p > 0").guards[..]
    else {
        panic!()
    };
    assert!(matches!(parts[..], [Predicate::Condition(_), Predicate::Constant(false)]));
    assert_eq!(transition("when n < 1 and slot[x] == long").guards, [Predicate::Constant(false)]);
}

#[test]
fn a_pause_on_the_difference_of_two_clocks() {
    let clock = |id| Linear::var(Var::Clock(TransitionId(id)));
    let expected = Predicate::compare(
        clock(0) - clock(1),
        Relation::Less,
        Linear::var(Var::Param(ParamId(0))),
    );
    assert_eq!(transition("inhibit 2*clock(t) < 2*(a + clock(u))").pauses, [expected]);
}

#[test]
fn statements() {
    let plus = |value| apply(Operator::Add, variable(0), number(value));
    assert_eq!(
        actions("x += 1 x -= 1; p = n"),
        [
            Action::Assign(variable(0), plus(1)),
            Action::Assign(variable(0), plus(-1)),
            Action::Assign(Term::Place(PlaceId(0)), number(3)),
        ]
    );
    assert_eq!(
        actions("let old = x; x = 0; x = old"),
        [
            Action::Let(0, variable(0)),
            Action::Assign(variable(0), number(0)),
            Action::Assign(variable(0), Term::Local(0)),
        ]
    );
    let slots = Arc::new(Lookup::new("slot", [(0, variable(2)), (1, variable(3))]));
    assert_eq!(
        actions("slot[x] = long"),
        [Action::Assign(Term::Index(variable(0).into(), slots), number(1))]
    );
    assert_eq!(
        actions(
            "let last = n - 2 for i in 0..last { if i == 0 { slot[i] = long } else { slot[i] = slot[i - 1] } }"
        ),
        actions("slot[0] = long; slot[1] = slot[0]")
    );
    let updates = transition("do { if x > 1 { on = true } else if on { x =\n 0 } }").updates;
    let Action::If(test, first, second) = &updates[0].action else { panic!("{updates:?}") };
    assert_eq!(*test, Term::Compare(variable(0).into(), Relation::Greater, number(1).into()));
    assert_eq!(first[0].action, Action::Assign(variable(1), number(1)));
    let Action::If(_, inner, _) = &second[0].action else { panic!("{updates:?}") };
    assert_eq!([&*updates[0].text, &*inner[0].text], ["if x > 1", "x = 0"]);
}

#[test]
fn a_component_changes_the_variables_that_it_is_given() {
    let (net, _) = model(
        "var owner: int  var cell[0..1]: int
         component C(id: int, shared: var, cells: var[]) {
           var own: int
           transition go: none -> none do { shared = id; own = cells[0] }
         }
         instance c[1..2] = C(7, owner, cell)",
    );
    let found: Vec<_> = net.transitions[1].updates.iter().map(|own| own.action.clone()).collect();
    assert_eq!(
        found,
        [Action::Assign(variable(0), number(7)), Action::Assign(variable(4), variable(1))]
    );
    assert_eq!(net.variables[4].name, "c[2].own");
}

#[test]
fn any_word_that_is_not_reserved_names_a_variable() {
    const TEXT: &str = "var NAME: int var y: int
        transition t: none -> none when NAME > 0 do { NAME = NAME y = 1 NAME += 1 if NAME > 0 { NAME -= y } let z = NAME }";
    let shape = |text: &str| -> Vec<_> {
        let mut actions = Vec::new();
        let transition = model(text).0.transitions.remove(0);
        transition.updates.iter().for_each(|own| {
            own.for_each_action(&mut |action| actions.push(std::mem::discriminant(action)))
        });
        actions
    };
    for word in pitpn_lang::CONTEXTUAL_WORDS {
        let text = TEXT.replace("NAME", word);
        assert_eq!(shape(&text), shape(TEXT), "{word}");
        assert_eq!(shape(&pitpn_lang::format(&text).unwrap()), shape(TEXT), "{word}");
    }
}

#[test]
fn rules_of_the_net_and_of_a_strategy() {
    let (net, queries) = model(&format!(
        "{BASE}transition v: none -> none  order t before any  fair u, t, u  progress
         strategy s {{ order any before v  nonzeno  fair any }}  query w: EF true under s"
    ));
    let [t, u, v] = [0, 1, 2].map(TransitionId);
    let (own, under) = (&net.rules, &queries[0].strategy.rules);
    assert_eq!(own.orders, [Priority { higher: vec![t], lower: vec![u, v] }]);
    assert_eq!(under.orders, [Priority { higher: vec![t, u], lower: vec![v] }]);
    assert_eq!((&own.fair[..], own.progress, own.nonzeno), (&[t, u][..], true, false));
    assert_eq!((&under.fair[..], under.progress, under.nonzeno), (&[t, u, v][..], false, true));
    let family = "transition v[1..2]: none -> none query w: EF";
    assert_same(
        &format!("{family} fired(v[1..2])"),
        &format!("{family} fired(v[1]) or fired(v[2])"),
    );
}

#[test]
fn measures_and_what_is_expected_of_them() {
    let (always, fired) = (Predicate::Constant(true), |id| Predicate::Fired(TransitionId(id)));
    let square = apply(Operator::Multiply, variable(0), variable(0));
    for (text, direction, quantity, expected) in [
        (
            "sup(x) expect n - 1",
            Direction::Maximize,
            Quantity::Linear(Linear::var(X), always.clone()),
            Expected::Value(2.into()),
        ),
        (
            "inf(time when fired(u)) expect none",
            Direction::Minimize,
            Quantity::Linear(Linear::var(Var::Time), fired(1)),
            Expected::Nothing,
        ),
        (
            "inf(x*x) expect -inf",
            Direction::Minimize,
            Quantity::Term(square, always),
            Expected::Infinite,
        ),
        (
            "sup(delay(fired(t), fired(u))) expect inf",
            Direction::Maximize,
            Quantity::Delay(fired(0), fired(1)),
            Expected::Infinite,
        ),
    ] {
        let named = compile(&format!("{BASE}{DATA} query w: {text}")).queries.remove(0);
        assert_eq!(named.query.unwrap().property, Property::Measure(direction, quantity));
        assert_eq!(named.expect.unwrap().expected, expected);
    }
}
