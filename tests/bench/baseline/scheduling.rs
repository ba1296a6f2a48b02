//! Task sets of real size, in yardsticks: the baseline's CPU time on `fischer_6` in the same run.

use crate::contestants::{Case, json};
use crate::{Settings, mebibytes, met, process};

const BUDGETS: &str = include_str!("../models/scheduling/budgets.tsv");

/// Prints each model's cost beside its budget. Returns whether no answer is wrong.
pub(crate) fn measure(settings: &Settings) -> bool {
    let yardstick = Case::stored("fischer_6").measure_theirs(settings.reuse).cpu;
    println!(
        "\n{:26}{:>11}{:>8}{:>8}   (a yardstick is {yardstick:.2} s)",
        "scheduling", "yardsticks", "budget", "MiB"
    );
    let mut none_wrong = true;
    for (name, budget) in BUDGETS.lines().skip(1).filter_map(|line| line.split_once('\t')) {
        let budget: f64 = budget.parse().unwrap();
        let mut command = Case::stored(&format!("scheduling/{name}")).ours();
        let limit = format!("{:.1}", 1.5 * budget * yardstick);
        let run = process::once(command.args(&settings.flags).args(["--timeout", &limit]));
        let (answer, cost) = (json(&run)["queries"][0].take(), run.cpu / yardstick);
        let is_exact = answer["expect"] == "met" && !answer["trace"].is_null();
        let verdict = if is_exact { met(cost <= budget) } else { "unknown" };
        println!("  {name:24}{cost:>11.3}{budget:>8}{:>8.0}   {verdict}", mebibytes(run.peak));
        none_wrong &= answer["expect"] != "contradicted";
    }
    none_wrong
}
