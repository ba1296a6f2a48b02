//! The baseline's cost over ours, one thread each.

use crate::contestants::Case;
use crate::families::{self, Numbers::Varied};
use crate::{Settings, mebibytes, process};

/// Cases whose ratios are summed up together, and the ratios aimed at.
struct Group {
    name: &'static str,
    cases: Vec<Case>,
    /// The geometric mean, and the least of any one case.
    target: Option<(f64, f64)>,
}

/// The cases of the speed targets.
pub(crate) fn target_cases() -> Vec<Case> {
    let mut groups = groups();
    groups.retain(|group| group.target.is_some() && group.name != "small");
    groups.into_iter().flat_map(|group| group.cases).collect()
}

fn groups() -> Vec<Group> {
    let stored = |names: &[&str]| names.iter().map(|name| Case::stored(name)).collect::<Vec<_>>();
    let parametric = ["crossing_param_3", "crossing_param_4", "fischer_7", "tasks_4", "tasks_5"];
    let graphs = stored(&["crossing_4", "loops_6"]).into_iter().map(Case::graph).collect();
    let varied = vec![
        Case::generated("varied_crossing_param_3", &families::crossing_param(3, Varied)),
        Case::generated("varied_fischer_5", &families::fischer(5, Varied)),
        Case::generated("varied_tasks_4", &families::tasks(4, Varied)),
        Case::generated("pipeline_3", &families::pipeline(3)),
        Case::generated("ring_4", &families::ring(4)),
    ];
    let varied_plain = vec![
        Case::generated("varied_crossing_5", &families::crossing(5, Varied)),
        Case::generated("varied_crossing_6", &families::crossing(6, Varied)),
        Case::generated("varied_loops_6", &families::loops(6, Varied)),
        Case::generated("plain_ring_5", &families::plain_ring(5)),
        Case::generated("plain_fischer_7", &families::plain_fischer(7)),
        Case::generated("varied_loops_5", &families::loops(5, Varied)).graph(),
    ];
    [
        ("small", stored(&["crossing_param_3", "fischer_6", "tasks_4"]), Some((5.0, 2.0))),
        ("parametric", stored(&parametric), Some((30.0, 10.0))),
        ("plain", stored(&["crossing_6", "loops_7"]), Some((5.0, 3.0))),
        ("graph", graphs, Some((5.0, 5.0))),
        ("other-parametric", varied, None),
        ("other-plain", varied_plain, None),
    ]
    .map(|(name, cases, target)| Group { name, cases, target })
    .into()
}

/// Prints a table for each group. Returns whether all answers agree.
pub(crate) fn compare(settings: &Settings) -> bool {
    let mut all_agree = true;
    for group in groups() {
        let wanted = |case: &&Case| settings.wants(group.name) || settings.wants(&case.name);
        let cases: Vec<_> = group.cases.iter().filter(wanted).collect();
        if cases.is_empty() {
            continue;
        }
        println!(
            "\n{:26}{:>11}{:>11}{:>8}{:>14}{:>11}{:>8}",
            group.name, "baseline s", "pitpn s", "ratio", "baseline MiB", "pitpn MiB", "ratio"
        );
        let mut ratios = Vec::new();
        for case in &cases {
            let (ratio, agree) = row(case, settings);
            ratios.push(ratio);
            all_agree &= agree;
        }
        if cases.len() == group.cases.len() {
            println!("  {}", summary(&ratios, group.target));
        }
    }
    all_agree
}

/// Prints our CPU time over another binary's, less start-up. Returns whether the answers agree.
pub(crate) fn against(other: &std::path::Path, settings: &Settings) -> bool {
    let start_up = |binary: &std::ffi::OsStr| {
        process::median(std::process::Command::new(binary).arg("--version")).cpu
    };
    let start_ups =
        [other.as_os_str(), Case::stored("fischer_6").ours().get_program()].map(start_up);
    println!("{:28}{:>11}{:>11}{:>8}", "against, less start-up", "other s", "pitpn s", "ratio");
    let cases = groups().into_iter().filter(|it| it.name != "small").flat_map(|group| group.cases);
    let mut all_agree = true;
    for case in cases.filter(|case| settings.wants(&case.name)) {
        let mut theirs = std::process::Command::new(other);
        theirs.args(case.ours().get_args());
        let [theirs, ours] = [&mut theirs, &mut case.ours()].map(process::median);
        let answer = |run| {
            let json = crate::contestants::json(run);
            [json["queries"][0]["holds"].clone(), json["classes"].clone()]
        };
        all_agree &= answer(&theirs) == answer(&ours);
        let [theirs, ours] = [theirs.cpu - start_ups[0], ours.cpu - start_ups[1]];
        println!("  {:26}{theirs:>11.4}{ours:>11.4}{:>8.2}", case.name, ours / theirs);
    }
    all_agree
}

fn row(case: &Case, settings: &Settings) -> (f64, bool) {
    let ours = process::median(case.ours().args(&settings.flags));
    let theirs = case.measure_theirs(settings.reuse);
    let (ratio, agree) = (theirs.cpu / ours.cpu, case.agree(&ours, &theirs));
    let (their_peak, our_peak) = (mebibytes(theirs.peak), mebibytes(ours.peak));
    println!(
        "  {:24}{:>11.3}{:>11.4}{ratio:>8.1}{their_peak:>14.1}{our_peak:>11.1}{:>8.1}",
        case.name,
        theirs.cpu,
        ours.cpu,
        their_peak / our_peak
    );
    if !agree {
        print!("  THE ANSWERS DIFFER\n  baseline: {}  pitpn: {}", theirs.output, ours.output);
    }
    (ratio, agree)
}

fn summary(ratios: &[f64], target: Option<(f64, f64)>) -> String {
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let least = ratios.iter().copied().fold(f64::INFINITY, f64::min);
    let verdict = target.map_or(String::new(), |(wanted_mean, wanted_least)| {
        let met = crate::met(mean >= wanted_mean && least >= wanted_least);
        format!(" (targets {wanted_mean} and {wanted_least}: {met})")
    });
    format!("CPU time: geometric mean {mean:.1}, least {least:.1}{verdict}")
}
