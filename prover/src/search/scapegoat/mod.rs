//! Not written yet: this search finds nothing.

use super::Miss;
use crate::proof::Plan;
use crate::symbolic::Executor;
use goatherd_frontend::SourceMap;

pub const LEVELS: usize = 0;

pub fn attempt(_executor: &mut Executor<'_>, _map: &SourceMap, _level: usize) -> Result<Plan, Miss> {
    Err(Miss::Stuck(None))
}
