//! The commands and notes since the last commit, as the frame that they will become.

use tapebook::{Command, Text};

use crate::Error;
use crate::format::envelope::{FrameHeader, Position};
use crate::format::{Checkpoint, Encoder};
use crate::tape::writer::Writer;

#[derive(Debug)]
pub(super) struct Group {
    frame: Vec<u8>,
    commands: u32,
    encoder: Encoder,
}

impl Group {
    pub fn new() -> Self {
        Self { frame: vec![0; FrameHeader::LEN], commands: 0, encoder: Encoder::default() }
    }

    /// The bytes of its records.
    #[inline]
    pub fn len(&self) -> usize {
        self.frame.len() - FrameHeader::LEN
    }

    pub fn commands(&self) -> u32 {
        self.commands
    }

    #[inline]
    pub fn add_command(&mut self, command: &Command) {
        self.encoder.command(command, &mut self.frame);
        self.commands += 1;
    }

    pub fn add_note(&mut self, key: &Text, value: &[u8]) {
        self.encoder.note(key, value, &mut self.frame);
    }

    /// Makes it durable and starts the next. Returns where its frame starts.
    pub fn write(
        &mut self,
        writer: &mut Writer,
        checkpoint: Option<Checkpoint>,
    ) -> Result<Position, Error> {
        let records_len = self.len();
        checkpoint.inspect(|checkpoint| checkpoint.encode(&mut self.frame));
        let start = writer.append(&mut self.frame, self.commands, records_len)?;
        self.frame.truncate(FrameHeader::LEN);
        self.commands = 0;
        self.encoder.start_frame();
        Ok(start)
    }
}
