//! Any command, written in any spelling, reads back as itself.

use tapebook::{Action, Command, Timestamp};
use tapebook_tests::stream::{Stream, seeds};
use tapebook_text::{COMMAND_COLUMNS, CommandReader, ReadOptions, Record, Spelling};

#[test]
fn commands_read_back_from_every_spelling() {
    for seed in seeds(20) {
        // A file cannot hold a time that falls.
        let mut last = Timestamp::EPOCH;
        let in_order = |it: &Command| {
            last = last.max(it.time.min(Timestamp::END));
            it.time == last && last < Timestamp::END
        };
        let mut commands: Vec<_> = Stream::new(seed).take(1000).filter(in_order).collect();
        for command in &mut commands {
            // Text names a bust's trade by its id alone.
            if let Action::Bust(bust) = &mut command.action {
                bust.trade = None;
            }
        }
        for spelling in [Spelling::Json, Spelling::Words, Spelling::Csv(COMMAND_COLUMNS)] {
            let mut file = Vec::new();
            Record::write_header(spelling, &mut file);
            commands.iter().for_each(|it| Record::new().command(it).write(spelling, &mut file));
            let options = ReadOptions::new(Timestamp::EPOCH);
            let mut read = CommandReader::new(&file[..], "file", options);
            for command in &commands {
                assert_eq!(read.next(), Some(Ok(command.clone())), "seed {seed}, {spelling:?}");
            }
            assert_eq!(read.next(), None);
        }
    }
}
