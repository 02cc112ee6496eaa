//! Conditions as source text.

use dashu_base::UnsignedAbs;
use dashu_int::IBig;
use itertools::Itertools;

use super::{Level, Printed, Printer, at_least, literal};
use crate::diagnostic::Span;
use crate::letters::LetterSet;
use crate::program::{AmountKind, Base, Comparison, Condition, ConditionKind, Node, Point, Quantifier};

/// A longer list of letters is written as a comparison or a regex, if that is shorter.
const MOST_LISTED: usize = 12;

impl Printer {
    pub fn condition(&mut self, condition: &Condition) -> String {
        self.test(condition, true).0
    }

    /// The condition if `wanted`, else its negation.
    fn test(&mut self, condition: &Condition, wanted: bool) -> Printed {
        let sign = |comparison: Comparison| if wanted { comparison } else { comparison.negated() };
        let compared = |left: String, comparison: Comparison, right: String| {
            (format!("{left} {} {right}", comparison.symbol()), Level::Comparison)
        };
        let negatable = |printed: Printed| match wanted {
            true => printed,
            false => (format!("!{}", at_least(printed, Level::Atom)), Level::Comparison),
        };
        match &*condition.kind {
            ConditionKind::Constant(value) => ((*value == wanted).to_string(), Level::Atom),
            ConditionKind::Not(body) => self.test(body, !wanted),
            ConditionKind::All(parts) => negatable(self.joined(parts, " && ", Level::And)),
            ConditionKind::Any(parts) => negatable(self.joined(parts, " || ", Level::Or)),
            ConditionKind::Quantified { quantifier, index, range, body } => {
                let keyword = if *quantifier == Quantifier::Exists { "exists" } else { "forall" };
                let domain = self.domain(range);
                let text = self.binding(index, |this, name| {
                    format!("{keyword} {name}{domain} {{ {} }}", this.condition(body))
                });
                negatable((text, Level::Atom))
            }
            ConditionKind::Order(p, comparison, q) if p.base == Base::Zero && q.base != Base::Zero => {
                self.test(&Condition::order(q, comparison.mirrored(), p), wanted)
            }
            ConditionKind::Order(p, comparison, q) => {
                compared(self.point(&p.plus(-p.offset)), sign(*comparison), self.point(&q.plus(-p.offset)))
            }
            ConditionKind::Remainder { terms, constant, modulus, comparison, value } if !wanted => self.test(
                &Condition::remainder(terms.clone(), constant.clone(), modulus, comparison.negated(), value),
                true,
            ),
            ConditionKind::Remainder { terms, constant, modulus, comparison, value } => compared(
                format!("{} % {modulus}", self.linear(terms, constant)),
                sign(*comparison),
                value.to_string(),
            ),
            ConditionKind::Letter(point, letters) => {
                let slice = format!("w[{}]", self.point(point));
                match self.letter_test(point, letters) {
                    Ok((comparison @ (Comparison::Equal | Comparison::NotEqual), letter)) => {
                        compared(slice, sign(comparison), letter)
                    }
                    Ok((comparison, letter)) => negatable(compared(slice, comparison, letter)),
                    Err(rest) => {
                        let rest = self
                            .known_class(letters, rest.len())
                            .map_or(rest, |class| format!("matches {class}"));
                        negatable((format!("{slice} {rest}"), Level::Comparison))
                    }
                }
            }
            ConditionKind::Letters(p, comparison, q) => {
                let [p, q] = [p, q].map(|point| format!("w[{}]", self.point(point)));
                match comparison {
                    Comparison::Equal => compared(p, sign(*comparison), q),
                    _ => negatable(compared(p, *comparison, q)),
                }
            }
            ConditionKind::Matches(range, series) => match &*series.kind {
                AmountKind::Word(_) => {
                    compared(self.slice(range), sign(Comparison::Equal), self.amount(series))
                }
                _ => negatable((
                    format!("{} matches {}", self.slice(range), self.amount(series)),
                    Level::Comparison,
                )),
            },
            ConditionKind::Value { amount, modulus, comparison, value } => {
                let left = match modulus {
                    Some(modulus) => format!("{} % {modulus}", at_least(self.value(amount), Level::Product)),
                    None => self.amount(amount),
                };
                compared(left, sign(*comparison), value.to_string())
            }
            ConditionKind::Call(call, body)
                if condition.span != Span::NOWHERE && Node::Condition(condition).has_idle_index(call) =>
            {
                self.test(body, wanted)
            }
            ConditionKind::Call(call, body) => {
                negatable(
                    self.call(call, condition.span, condition.kind.clone(), |this| this.condition(body)),
                )
            }
        }
    }

    fn joined(&mut self, parts: &[Condition], operator: &str, level: Level) -> Printed {
        (parts.iter().map(|part| at_least(self.test(part, true), level)).join(operator), level)
    }

    /// A sum of indices, `len` and a number, in parentheses unless it has one term.
    fn linear(&self, terms: &[(Base, i64)], constant: &IBig) -> String {
        let mut signed = Vec::new();
        for (base, times) in terms {
            let name = self.base(base).unwrap_or_default();
            signed.extend(std::iter::repeat_n((*times < 0, name), times.unsigned_abs() as usize));
        }
        signed.extend(
            (!constant.is_zero()).then(|| (*constant < IBig::ZERO, constant.unsigned_abs().to_string())),
        );
        signed.sort_by_key(|(negative, _)| *negative);
        if signed.first().is_none_or(|(negative, _)| *negative) {
            signed.insert(0, (false, "0".into()));
        }
        let rest = signed[1..]
            .iter()
            .map(|(negative, text)| format!(" {} {text}", if *negative { '-' } else { '+' }));
        let text = signed[0].1.clone() + &rest.collect::<String>();
        if signed.len() == 1 { text } else { format!("({text})") }
    }

    /// What the source calls these letters, if that is far shorter than so many bytes.
    fn known_class(&mut self, letters: &LetterSet, bytes: usize) -> Option<String> {
        let is_same =
            |set: &LetterSet| set.intersection(&self.universe) == letters.intersection(&self.universe);
        let is_better =
            |name: &String| 2 * name.len() < bytes && self.scope.iter().all(|(_, index)| index != name);
        let (_, name) = self.classes.iter().find(|(set, name)| is_better(name) && is_same(set))?;
        self.called.extend((!name.starts_with("re\"")).then(|| name.clone()));
        Some(name.clone())
    }

    /// How to test for a set of letters: a comparison with one letter, or else what follows the slice.
    fn letter_test(&self, point: &Point, letters: &LetterSet) -> Result<(Comparison, String), String> {
        let by_placeholder = match *letters.ranges() {
            [(low, high)] if low == high => Some((Comparison::Equal, low)),
            [(low, char::MAX)] => crate::letters::before(low).map(|letter| (Comparison::Greater, letter)),
            _ => None,
        };
        if let Some((comparison, letter)) = by_placeholder.filter(|(_, letter)| self.is_placeholder(*letter))
        {
            return Ok((comparison, self.letter(letter)));
        }
        let (inside, outside) = (letters.intersection(&self.universe), self.universe.difference(letters));
        let is_position = point.offset == 0 && point.index().is_some();
        let ends = |set: &LetterSet| Some((set.ranges().first()?.0, set.ranges().last()?.1));
        let (comparison, letter) = match (inside.only(), outside.only(), ends(&inside), ends(&outside)) {
            (Some(letter), ..) => (Comparison::Equal, letter),
            (_, Some(letter), ..) if is_position && inside.len() > 2 => (Comparison::NotEqual, letter),
            _ if (1..=MOST_LISTED).contains(&inside.len()) => {
                return Err(format!("in {}", literal::word(inside.iter())));
            }
            (.., Some((low, _)), Some((_, below))) if below < low => (Comparison::GreaterOrEqual, low),
            (.., Some((_, high)), Some((above, _))) if high < above => (Comparison::LessOrEqual, high),
            _ => return Err(format!("matches re\"{}\"", literal::class(letters, &self.universe))),
        };
        Ok((comparison, literal::letter(letter)))
    }
}
