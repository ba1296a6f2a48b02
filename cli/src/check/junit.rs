//! Answers as JUnit XML, which CI services show: a suite for each file, and a test for each query.

use std::io;
use std::time::Duration;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use crate::status::Status;
use crate::terminal;

pub(super) struct Suite {
    pub(super) file: String,
    pub(super) cases: Vec<Case>,
}

pub(super) struct Case {
    pub(super) name: String,
    pub(super) status: Status,
    pub(super) elapsed: Duration,
    /// The outcome in one line.
    pub(super) message: String,
    pub(super) details: String,
}

pub(super) fn document(suites: &[Suite]) -> io::Result<String> {
    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let all = totals("pitpn", suites.iter().flat_map(|suite| &suite.cases));
    xml.create_element("testsuites")
        .with_attributes(all.iter().map(|(key, value)| (*key, value.as_str())))
        .write_inner_content(|xml| suites.iter().try_for_each(|suite| suite.write(xml)))?;
    Ok(String::from_utf8_lossy(&xml.into_inner()).into_owned() + "\n")
}

impl Suite {
    fn write(&self, xml: &mut Writer<Vec<u8>>) -> io::Result<()> {
        let totals = totals(&self.file, self.cases.iter());
        xml.create_element("testsuite")
            .with_attributes(totals.iter().map(|(key, value)| (*key, value.as_str())))
            .write_inner_content(|xml| {
                self.cases.iter().try_for_each(|case| case.write(&self.file, xml))
            })?;
        Ok(())
    }
}

impl Case {
    fn write(&self, file: &str, xml: &mut Writer<Vec<u8>>) -> io::Result<()> {
        // An unknown answer is no `skipped` test, since services show those as green.
        let (element, kind) = match self.status {
            Status::Success => ("system-out", None),
            Status::Failed => ("failure", Some("failed")),
            Status::Unknown => ("error", Some("unknown")),
            Status::Error => ("error", Some("error")),
        };
        let [name, file, message] = [self.name.as_str(), file, &self.message].map(allowed);
        let details: Vec<_> = self.details.lines().map(allowed).collect();
        let outcome = kind.into_iter().flat_map(|kind| [("type", kind), ("message", &message)]);
        xml.create_element("testcase")
            .with_attributes([("name", name.as_str()), ("classname", &file), ("file", &file)])
            .with_attribute(("time", seconds(self.elapsed).as_str()))
            .write_inner_content(|xml| {
                let element = xml.create_element(element).with_attributes(outcome);
                element.write_text_content(BytesText::new(&details.join("\n"))).map(drop)
            })?;
        Ok(())
    }
}

fn totals<'a>(
    name: &str,
    cases: impl Iterator<Item = &'a Case> + Clone,
) -> [(&'static str, String); 5] {
    let count = |statuses: &[Status]| {
        cases.clone().filter(|case| statuses.contains(&case.status)).count().to_string()
    };
    let elapsed = cases.clone().fold(Duration::ZERO, |sum, case| sum.saturating_add(case.elapsed));
    [
        ("name", allowed(name)),
        ("tests", cases.clone().count().to_string()),
        ("failures", count(&[Status::Failed])),
        ("errors", count(&[Status::Unknown, Status::Error])),
        ("time", seconds(elapsed)),
    ]
}

fn seconds(elapsed: Duration) -> String {
    format!("{:.3}", elapsed.as_secs_f64())
}

/// One line, with escapes for the characters that XML cannot hold in any form.
fn allowed(line: &str) -> String {
    terminal::printable(line).replace('\u{fffe}', "\\u{fffe}").replace('\u{ffff}', "\\u{ffff}")
}
