//! What the user has set.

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

impl Settings {
    /// Takes the settings that `given` has, and returns a complaint for each that it cannot take.
    pub(crate) fn update(&mut self, given: &Value) -> Vec<String> {
        let mut reader = Reader { given: given.get(SECTION).unwrap_or(given), complaints: vec![] };
        reader.read("live.mode", r#""onType", "onSave" or "off""#, &mut self.live_mode, mode);
        reader.read("live.delay", "0 to 60000 milliseconds", &mut self.live_delay, |value| {
            value.as_u64().filter(|delay| *delay <= 60_000).map(Duration::from_millis)
        });
        reader.read("live.timeout", "seconds, above 0", &mut self.live_timeout, |value| {
            seconds(value).filter(|timeout| !timeout.is_zero())
        });
        reader.read("run.timeout", "seconds, or 0 for none", &mut self.run_timeout, |value| {
            seconds(value).map(|timeout| Some(timeout).filter(|timeout| !timeout.is_zero()))
        });
        reader.read("run.jobs", "1 to 256 threads", &mut self.run_jobs, |value| {
            usize::try_from(value.as_u64()?).ok().filter(|jobs| (1..=256).contains(jobs))
        });
        reader.read("maxMemory", "whole megabytes, at least 1", &mut self.max_memory, |value| {
            value.as_u64().filter(|size| *size > 0).map(|size| size.saturating_mul(MEGABYTE))
        });
        reader.complaints
    }
}

struct Reader<'a> {
    given: &'a Value,
    complaints: Vec<String>,
}

impl Reader<'_> {
    fn read<T>(&mut self, name: &str, wanted: &str, into: &mut T, parse: fn(&Value) -> Option<T>) {
        let nested = || name.split('.').try_fold(self.given, |value, part| value.get(part));
        let Some(value) = self.given.get(name).or_else(nested) else { return };
        match parse(value) {
            Some(parsed) => *into = parsed,
            None if value.is_null() => {}
            None => self.complaints.push(format!("{SECTION}.{name} takes {wanted}, not {value}.")),
        }
    }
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
