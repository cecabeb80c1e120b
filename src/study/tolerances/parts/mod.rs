use crate::study::lab::{Ending, Lab};
pub(super) async fn run(_lab: &mut Lab) -> Ending { Err(crate::error::error!(Unsupported, "this is not built yet")) }
