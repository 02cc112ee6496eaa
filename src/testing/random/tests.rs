use super::Random;
use crate::testing::{check, rendered};

#[test]
fn every_program_is_valid() {
    for seed in 0..1500 {
        let source = Random::new(seed, 1 + seed as usize % 4).program();
        let checked = check(&source);
        assert!(checked.program.is_some(), "{source}\n{}", rendered(&checked));
    }
}
