//! A bimachine as JSON, with one row, class or rule on each line.

use std::fmt::{self, Display, Formatter};

use itertools::Itertools;

use super::{Action, Bimachine, Class, Context, Kind, Rule, read};
use crate::automata::Function;
use crate::budget::{Bounded, Budget, Stop};
use crate::linear::{Difference, compare};

impl Bimachine {
    /// The JSON, once it has been read back and proved to compute `function`.
    pub fn checked_json(&self, function: &Function, budget: &Budget) -> Bounded<String> {
        let text = self.to_json();
        let fault = |malformed| Stop::Internal(format!("the bimachine does not read back: {malformed}"));
        read(&text, budget)?.map_err(fault)?.prove(function, budget)?;
        Ok(text)
    }

    /// Checks that the bimachine computes `function`.
    pub fn prove(&self, function: &Function, budget: &Budget) -> Bounded<()> {
        match compare(&self.lower(budget)?, function, budget)? {
            None => Ok(()),
            Some(Difference { word, .. }) => {
                Err(Stop::Internal(format!("the bimachine is wrong on {word:?}")))
            }
        }
    }

    pub(super) fn to_json(&self) -> String {
        fmt::from_fn(|f| self.write_json(f)).to_string()
    }

    fn write_json(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (kind, depth) = (self.kind.name(), self.depth());
        writeln!(f, r#"{{"format": 1, "kind": "{kind}", "depth": {depth}, "empty": "{}","#, self.empty)?;
        let rows = self.monoid.table.iter().map(|row| format!("\n  [{}]", row.iter().format(", ")));
        writeln!(
            f,
            r#" "monoid": {{"identity": {}, "table": [{}]}},"#,
            self.monoid.identity,
            rows.format(",")
        )?;
        let classes = self.classes.iter().map(|class| class_json(class, self.kind));
        writeln!(f, " \"letters\": [\n  {}],", classes.format(",\n  "))?;
        write!(f, " \"main\": {},\n \"machines\": [", self.main)?;
        for (number, rules) in self.machines.iter().enumerate() {
            let comma = if number == 0 { "" } else { "," };
            write!(f, "{comma}\n  [{}]", rules.iter().map(rule_json).format(",\n   "))?;
        }
        writeln!(f, "]}}")
    }
}

fn class_json(class: &Class, kind: Kind) -> String {
    let ranges =
        class.letters.ranges().iter().map(|&(low, high)| format!("[{}, {}]", low as u32, high as u32));
    let marked =
        if kind == Kind::Pebble { format!(r#", "marked": {}"#, class.marked) } else { String::new() };
    format!(r#"{{"ranges": [{}], "image": {}{marked}}}"#, ranges.format(", "), class.image)
}

fn rule_json(rule: &Rule) -> impl Display {
    fmt::from_fn(move |f| {
        let Context { left, class, right } = rule.context;
        write!(f, r#"{{"left": {left}, "letter": {class}, "right": {right}, "#)?;
        match &rule.action {
            Action::Emit(amount) => write!(f, r#""emit": "{amount}"}}"#),
            Action::Call(callee) => write!(f, r#""call": {callee}}}"#),
        }
    })
}
