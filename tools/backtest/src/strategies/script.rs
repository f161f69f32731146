//! Commands that were decided beforehand.

use std::sync::Arc;

use tapebook::{Command, State};

use crate::parameters::{ParameterError, Parameters};
use crate::{Desk, Strategy};

/// Sends a list of commands, each at its time, whatever the market does.
#[derive(Clone, Debug)]
pub struct Script {
    commands: Arc<[Command]>,
    sent: usize,
}

impl Script {
    /// `commands` are in the order of time, and in the strategy's name.
    pub fn new(commands: impl Into<Arc<[Command]>>) -> Self {
        Self { commands: commands.into(), sent: 0 }
    }
}

impl Strategy for Script {
    fn on_start(&mut self, desk: &mut Desk<'_>) {
        self.on_timer(desk);
    }

    fn on_timer(&mut self, desk: &mut Desk<'_>) {
        while let Some(next) = self.commands.get(self.sent) {
            if next.time > desk.now() {
                return desk.wake_at(next.time);
            }
            desk.send(next.action.clone());
            self.sent += 1;
        }
    }
}

impl Parameters for Script {
    fn names(&self) -> &'static [&'static str] {
        &[]
    }

    fn set(&mut self, name: &str, _: &str, _: &State) -> Result<(), ParameterError> {
        Err(ParameterError::unknown(name, self.names()))
    }
}
