//! The bimachine stage.
