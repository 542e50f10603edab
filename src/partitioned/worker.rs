//! Runs tasks, one at a time.

use std::sync::Arc;

use super::blocks::{Block, Channel, unbundle};
use super::global::{self, Global};
use super::orders::Orders;
use super::steps::{self, Listed, Reader};
use super::task::Task;
use super::{Failure, Job};

/// It keeps nothing from task to task but the closure of the global facts, to save time.
pub struct Worker {
    job: Job,
    /// With the blocks that it was computed from.
    global: Option<(Vec<Block>, Arc<Global>)>,
}

impl Worker {
    /// A worker that has run no task.
    pub fn new(job: Job) -> Self {
        Self { job, global: None }
    }

    /// A task of the first step, which reads some of the input.
    pub fn reader(&self, orders: &[u8]) -> Result<Reader, Failure> {
        Ok(Reader::new(self.job.clone(), unbundle(orders)?))
    }

    /// A task of any step between the first and the last. The order of the blocks has no say.
    pub fn run(
        &mut self,
        orders: &[u8],
        partition: u32,
        blocks: Vec<Block>,
    ) -> Result<Vec<Block>, Failure> {
        self.with_task(orders, partition, blocks, |orders, mut task| {
            steps::run(orders.work, &mut task)?;
            Ok(task.into_blocks())
        })
    }

    /// A task of the last step.
    pub fn list(
        &mut self,
        orders: &[u8],
        partition: u32,
        blocks: Vec<Block>,
    ) -> Result<Listed, Failure> {
        self.with_task(orders, partition, blocks, |_, task| steps::list(task))
    }

    fn with_task<T>(
        &mut self,
        orders: &[u8],
        partition: u32,
        mut blocks: Vec<Block>,
        work: impl FnOnce(Orders, Task<'_>) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let mut given = unbundle(orders)?;
        let orders = Orders::read(&given)?;
        given.retain(|block| !block.is(Channel::Text));
        let is_global = |block: &mut Block| global::CHANNELS.iter().any(|&it| block.is(it));
        let global = self.global(given.extract_if(.., is_global).collect())?;
        // A task that is run again must give the same blocks, so its ids must be the same.
        blocks.sort_unstable();
        given.append(&mut blocks);
        let task = Task::new(&self.job, orders.flags, partition, &global, given)?;
        work(orders, task)
    }

    fn global(&mut self, blocks: Vec<Block>) -> Result<Arc<Global>, Failure> {
        let global = match self.global.take().filter(|(known, _)| *known == blocks) {
            Some((_, global)) => global,
            None => Arc::new(Global::new(&self.job, &blocks)?),
        };
        self.global = Some((blocks, global.clone()));
        Ok(global)
    }
}
