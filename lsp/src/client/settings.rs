//! What the user has set.

use std::collections::HashMap;
use std::time::Duration;

use serde_json::Value;

/// The name under which clients keep our settings.
pub(crate) const SECTION: &str = "pitpn";

const MEGABYTE: u64 = 1 << 20;

/// When queries run without being asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LiveMode {
    OnType,
    OnSave,
    Off,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Settings {
    pub(crate) live_mode: LiveMode,
    pub(crate) live_delay: Duration,
    pub(crate) live_timeout: Duration,
    pub(crate) run_timeout: Option<Duration>,
    pub(crate) run_jobs: usize,
    /// In bytes, for each query.
    pub(crate) max_memory: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            live_mode: LiveMode::OnType,
            live_delay: Duration::from_millis(40),
            live_timeout: Duration::from_secs(1),
            run_timeout: Some(Duration::from_secs(600)),
            run_jobs: 1,
            max_memory: 2048 * MEGABYTE,
        }
    }
}

/// A setting's name, what it takes, and what puts such a value in its place.
type Setting = (&'static str, &'static str, fn(&mut Settings, &Value) -> Option<()>);

const ALL: [Setting; 6] = [
    ("live.mode", r#""onType", "onSave" or "off""#, |settings, value| {
        mode(value).map(|mode| settings.live_mode = mode)
    }),
    ("live.delay", "0 to 60000 milliseconds", |settings, value| {
        let delay = value.as_u64().filter(|delay| *delay <= 60_000);
        delay.map(|delay| settings.live_delay = Duration::from_millis(delay))
    }),
    ("live.timeout", "seconds, above 0", |settings, value| {
        seconds(value).filter(|time| !time.is_zero()).map(|time| settings.live_timeout = time)
    }),
    ("run.timeout", "seconds, or 0 for none", |settings, value| {
        seconds(value).map(|time| settings.run_timeout = (!time.is_zero()).then_some(time))
    }),
    ("run.jobs", "1 to 256 threads", |settings, value| {
        let jobs = value.as_u64().filter(|jobs| (1..=256).contains(jobs));
        jobs.map(|jobs| settings.run_jobs = jobs as usize)
    }),
    ("maxMemory", "whole megabytes, at least 1", |settings, value| {
        let size = value.as_u64().filter(|size| *size > 0);
        size.map(|size| settings.max_memory = size.saturating_mul(MEGABYTE))
    }),
];

/// The settings in force, and what they fall back to.
#[derive(Default)]
pub(crate) struct Configuration {
    pub(crate) settings: Settings,
    /// The initialization options that no configuration has named since. Some clients copy their
    /// configuration into those options, and a setting that is then removed must not come back.
    initial: HashMap<&'static str, Value>,
}

impl Configuration {
    /// Takes the initialization options, and returns a complaint for each that it cannot take.
    pub(crate) fn initialize(&mut self, options: &Value) -> Vec<String> {
        let complaints = self.replace(options);
        let given = ALL.iter().filter_map(|(name, ..)| Some((*name, find(options, name)?.clone())));
        self.initial = given.collect();
        complaints
    }

    /// As [`Self::initialize`], for the whole of the client's present configuration.
    pub(crate) fn replace(&mut self, given: &Value) -> Vec<String> {
        self.settings = Settings::default();
        let mut complaints = Vec::new();
        for (name, wanted, set) in ALL {
            match find(given, name) {
                Some(value) if set(&mut self.settings, value).is_some() => {
                    self.initial.remove(name);
                }
                Some(bad) => {
                    complaints.push(format!("{SECTION}.{name} takes {wanted}, not {bad}."))
                }
                None => {}
            }
            self.initial.get(name).and_then(|value| set(&mut self.settings, value));
        }
        complaints
    }
}

/// Whether a client's configuration speaks of our settings at all.
pub(crate) fn are_in(given: &Value) -> bool {
    given.get(SECTION).is_some() || ALL.iter().any(|(name, ..)| find(given, name).is_some())
}

fn find<'a>(given: &'a Value, name: &str) -> Option<&'a Value> {
    let given = given.get(SECTION).unwrap_or(given);
    let nested = || name.split('.').try_fold(given, |value, part| value.get(part));
    given.get(name).or_else(nested).filter(|value| !value.is_null())
}

fn mode(value: &Value) -> Option<LiveMode> {
    match value.as_str()? {
        "onType" => Some(LiveMode::OnType),
        "onSave" => Some(LiveMode::OnSave),
        "off" => Some(LiveMode::Off),
        _ => None,
    }
}

/// At most a year, so that no deadline overflows the clock.
fn seconds(value: &Value) -> Option<Duration> {
    Duration::try_from_secs_f64(value.as_f64()?.min(365.0 * 86_400.0)).ok()
}
