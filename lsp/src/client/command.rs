//! The names of the commands that clients may rely on.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Name {
    Run,
    RunAll,
    Stop,
    OpenTrace,
    CloseTrace,
    NextStep,
    PreviousStep,
    GoToStep,
    ShowStep,
    SaveTrace,
    Probe,
    PinResult,
    ShowRegion,
    Results,
    Import,
    ApplyFix,
}

const NAMES: [(Name, &str); 16] = [
    (Name::Run, "pitpn.run"),
    (Name::RunAll, "pitpn.runAll"),
    (Name::Stop, "pitpn.stop"),
    (Name::OpenTrace, "pitpn.openTrace"),
    (Name::CloseTrace, "pitpn.closeTrace"),
    (Name::NextStep, "pitpn.nextStep"),
    (Name::PreviousStep, "pitpn.previousStep"),
    (Name::GoToStep, "pitpn.goToStep"),
    (Name::ShowStep, "pitpn.showStep"),
    (Name::SaveTrace, "pitpn.saveTrace"),
    (Name::Probe, "pitpn.probe"),
    (Name::PinResult, "pitpn.pinResult"),
    (Name::ShowRegion, "pitpn.showRegion"),
    (Name::Results, "pitpn.results"),
    (Name::Import, "pitpn.import"),
    (Name::ApplyFix, "pitpn.applyFix"),
];

impl Name {
    pub(crate) fn as_str(self) -> &'static str {
        NAMES.iter().find(|(name, _)| *name == self).map_or("", |(_, text)| text)
    }

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        NAMES.iter().map(|(name, _)| *name)
    }

    pub(crate) fn parse(command: &str) -> Option<Self> {
        NAMES.iter().find(|(_, text)| *text == command).map(|(name, _)| *name)
    }
}
