//! The commands and notes since the last commit, as the frame that they will become.

use tapebook::{Command, Text};

use crate::Error;
use crate::format::envelope::{FrameHeader, Position};
use crate::format::{Checkpoint, Encoder};
use crate::live::Link;
use crate::tape::writer::Writer;

#[derive(Debug)]
pub(crate) struct Group {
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
        let header = self.close(Link::at(writer.end), checkpoint);
        let start = writer.append(header, &mut self.frame)?;
        self.restart();
        Ok(start)
    }

    /// Hands it out, as a header and room for that before the payload, and starts the next.
    pub fn seal(&mut self, after: Link, checkpoint: Option<Checkpoint>) -> (FrameHeader, Vec<u8>) {
        let sealed = (self.close(after, checkpoint), self.frame.clone());
        self.restart();
        sealed
    }

    fn close(&mut self, after: Link, checkpoint: Option<Checkpoint>) -> FrameHeader {
        let records_len = self.len();
        checkpoint.inspect(|checkpoint| checkpoint.encode(&mut self.frame));
        FrameHeader::new(after, self.commands, &self.frame[FrameHeader::LEN..], records_len)
    }

    fn restart(&mut self) {
        self.frame.truncate(FrameHeader::LEN);
        self.commands = 0;
        self.encoder.start_frame();
    }
}
