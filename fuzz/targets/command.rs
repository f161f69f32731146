//! Files of commands, and venue files. What is read must apply, print, and read back the same.

#![no_main]

use tapebook::{State, Timestamp};
use tapebook_text::{CommandReader, EventTable, ReadOptions, Record, Spelling, VenueFile};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    drop(VenueFile::read(data, "venue.toml", None));
    let options = ReadOptions::new(Timestamp::from_nanos(1 << 60));
    CommandReader::new(data, "file", options.clone()).survey(&mut options.clone());

    let (mut state, mut events) = (State::new(), Vec::new());
    for command in CommandReader::new(data, "file", options.clone()).flatten() {
        state.apply(&command, &mut events);
        for spelling in [Spelling::Json, Spelling::Words] {
            let mut line = Vec::new();
            Record::new().command(&command).write(spelling, &mut line);
            let again = CommandReader::new(&line[..], "line", options.clone()).next();
            assert_eq!(again, Some(Ok(command.clone())));
        }
    }
    let table = EventTable::new(options.zone);
    events.iter().for_each(|event| table.write(event, &mut Vec::new()));
});
