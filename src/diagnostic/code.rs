//! The codes of errors and warnings. A code keeps its meaning for ever.

use super::Severity;

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }
        }
    };
}

codes! {
    UnexpectedToken = "E001",
    MissingSemicolon = "E002",
    SingleEquals = "E003",
    TypographicQuote = "E004",
    StrayCharacter = "E005",
    BadLiteral = "E006",
    BadRegex = "E007",
    MixedProducts = "E008",
    UnknownName = "E009",
    NameClash = "E010",
    ArgumentCount = "E011",
    DefinitionCycle = "E012",
    UseCycle = "E013",
    MissingFile = "E014",
    JumpWithoutLoop = "E015",
    NestedItem = "E016",
    IndexInBlindLoop = "E017",
    IndexInSeries = "E018",
    WrongKind = "E019",
    IrregularComparison = "E020",
    IrregularPosition = "E021",
    Subtraction = "E022",
    ImproperStar = "E023",
    NoAlphabet = "E024",
    BadAlphabet = "E025",
    DivisionByZero = "E026",
    Limit = "E027",
    Nondeterminism = "E028",
    StepOnMark = "E029",
    UnusedIndex = "W001",
    UnusedDefinition = "W002",
    ForeignLetter = "W003",
    NeverHolds = "W004",
    TrueAtTheEdge = "W005",
    FailedRun = "W006",
    DecimalPoint = "W007",
}

impl Code {
    /// The code's section of the manual, from its title on.
    pub fn explanation(self) -> &'static str {
        let mut sections = include_str!("../../docs/errors.md").split("\n## ");
        sections.find(|section| section.starts_with(self.name())).expect("each code has a section")
    }

    pub fn severity(self) -> Severity {
        if self.name().starts_with('W') { Severity::Warning } else { Severity::Error }
    }
}
