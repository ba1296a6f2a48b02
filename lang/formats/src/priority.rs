//! The order that a net's priorities make.

use pitpn_engine::Net;

/// For each transition, the length of the longest chain of priorities below it.
///
/// Fails with the position of a rule that lies on a cycle.
pub(crate) fn heights(net: &Net) -> Result<Vec<usize>, usize> {
    let (rules, count) = (&net.priorities, net.transitions.len());
    let mut rules_above = vec![Vec::new(); count];
    let mut rules_below = vec![Vec::new(); count];
    for (index, rule) in rules.iter().enumerate().filter(|(_, rule)| !rule.lower.is_empty()) {
        rule.lower.iter().for_each(|t| rules_above[t.0].push(index));
        rule.higher.iter().for_each(|t| rules_below[t.0].push(index));
    }
    let mut open_rules: Vec<_> = rules_below.iter().map(Vec::len).collect();
    let mut open_members: Vec<_> = rules.iter().map(|rule| rule.lower.len()).collect();

    let mut heights = vec![0; count];
    let mut layer: Vec<_> = (0..count).filter(|&t| open_rules[t] == 0).collect();
    while !layer.is_empty() {
        for settled in std::mem::take(&mut layer) {
            for &rule in &rules_above[settled] {
                open_members[rule] -= 1;
                if open_members[rule] > 0 {
                    continue;
                }
                for higher in &rules[rule].higher {
                    open_rules[higher.0] -= 1;
                    if open_rules[higher.0] == 0 {
                        heights[higher.0] = heights[settled] + 1;
                        layer.push(higher.0);
                    }
                }
            }
        }
    }

    // What is still open waits for something else that is, so following it comes back to a rule.
    let mut seen = vec![false; rules.len()];
    let mut stuck = (0..count).find(|&t| open_rules[t] > 0);
    while let Some(&rule) =
        stuck.and_then(|t| rules_below[t].iter().find(|&&rule| open_members[rule] > 0))
    {
        if std::mem::replace(&mut seen[rule], true) {
            return Err(rule);
        }
        stuck = rules[rule].lower.iter().map(|t| t.0).find(|&t| open_rules[t] > 0);
    }
    Ok(heights)
}
