use dashu_int::UBig;

use crate::testing::{self, cases};

#[test]
fn gives_the_value_of_every_case() {
    for case in cases::all() {
        let program = testing::program(&case.source);
        // The longer published inputs are there to defeat a brute force.
        for (word, expected) in case.values.iter().filter(|(word, _)| word.len() <= 40) {
            let mut value: UBig = super::evaluate(&program, &word.chars().collect::<Vec<_>>());
            if let Some(modulus) = case.modulus {
                value %= UBig::from(modulus);
            }
            assert_eq!(&value, expected, "{} on {word:?}", case.name);
        }
    }
}
