//! Writes sound inputs for the fuzz targets to start from, under the folder that it is given.

use std::path::PathBuf;
use std::{env, fs};

use tapebook::State;
use tapebook_journal::encode_state;
use tapebook_tests::sim::{Trial, layout};
use tapebook_tests::stream::Stream;
use tapebook_text::{COMMAND_COLUMNS, Record, Spelling};

const TYPED: [&str; 3] = [
    "Title\ntype;time;participant;id;qty;price\namend;13/03/2024 9:00:00,5 pm +01:00;\"é\";1;1.000;2,5",
    "[\n{\n\"type\": \"closure\", \"date\": \"1 Mar 24\", \"close\": 1709303400.25\n}\n]",
    "[venue]\ntimezone = 'UTC'\n[[instrument]]\nsymbol = 'A'\ntick = '1/16'\nunderlying = 'B'",
];

const LOBSTER: &str = "34200.1,1,7,100,200100,1\n34200.2,4,3,40,200200,-1\n34200.3,7,0,0,-1,-1\n\
                       34200.4,3,7,100,200100,1\n~200200,90,200100,100\n200200,50,200100,100\n\
                       200200,50,200100,100\n200200,50,-9999999999,0\n";

const TABLES: [&str; 2] = [
    "ts_event,action,side,price,size,order_id,flags,symbol\n1340285400000000000,A,B,20.01,9,7,128,A\n\
     2012-06-21T13:31:00Z,T,A,20.01,4,8,0,A\n2012-06-21T13:31:00Z,F,B,20.01,4,7,0,A\n\
     2012-06-21T13:31:00Z,M,B,20.01,5,7,128,A\n",
    "Halt Date,Halt Time,Symbol,Reason,Resume Date,Resume Time\n06/21/2012,09:40:00,A,T1,2012-06-21,09:45:00\n",
];

/// A message on each line: its type, and the fields that the target does not add.
const FIX: &str = "1|34=3|112=x\nD|34=2|11=a|21=1|55=A|54=1|60=19700101-00:00:00|40=1|78=1|79=b\n\
                   2|34=4|7=1|16=0\n4|34=5|123=Y|36=9\nA|34=1|98=0|108=1|141=Y|95=1|96=x\n5|34=2";

/// An add and its execution.
const ITCH: &[u8] = b"\0\x24A\0\x01\0\0\x1f\0\0\0\0\0\0\0\0\0\0\0\0\x07B\0\0\0\x09A       \0\x03\0\0\
                      \0\x1fE\0\x01\0\0\x1f\0\0\0\0\x01\0\0\0\0\0\0\0\x07\0\0\0\x04\0\0\0\0\0\0\0\x01";

/// Version 1, with metadata that is all zeros, and one add.
fn dbn() -> Vec<u8> {
    let time = 1_340_285_400_000_000_000_u64;
    let words = [
        14 | 160 << 8,
        time,
        7,
        20_010_000_000,
        u64::from_le_bytes(*b"\x09\0\0\0\x80\0AB"),
        time,
        0,
    ];
    [&b"DBN\x01\x78\0\0\0"[..], &[0; 0x78], &words.map(u64::to_le_bytes).concat()].concat()
}

fn main() {
    let root = PathBuf::from(env::args_os().nth(1).expect("a folder"));
    let put = |target: &str, bytes: &[u8]| {
        fs::create_dir_all(root.join(target)).unwrap();
        fs::write(root.join(target).join(blake3::hash(bytes).to_hex().as_str()), bytes).unwrap();
    };
    TYPED.iter().for_each(|file| put("command", file.as_bytes()));
    TABLES.iter().for_each(|file| put("import", file.as_bytes()));
    put("fix", FIX.replace('|', "\x01").as_bytes());
    put("import", ITCH);
    put("import", &dbn());
    put("import", LOBSTER.as_bytes());
    put("import", LOBSTER.split('~').next().unwrap().as_bytes());

    for seed in 1..20 {
        let disk = Trial::sample(seed, 6).disk;
        for frame in layout::frames(&disk) {
            let (segment, commands) = (disk.get(&frame.file), (frame.last - frame.after) as u8);
            put("frame", &[&[0], &segment[frame.bytes]].concat());
            put("frame", &[&[commands], &segment[frame.records]].concat());
        }
        layout::named(&disk, ".snap").iter().for_each(|name| put("snapshot", &disk.get(name)));

        let (mut state, commands) = (State::new(), Vec::from_iter(Stream::new(seed).take(150)));
        commands.iter().for_each(|command| state.apply(command, &mut Vec::new()));
        put("snapshot", &encode_state(&state));
        for spelling in [Spelling::Json, Spelling::Words, Spelling::Csv(COMMAND_COLUMNS)] {
            let mut file = Vec::new();
            Record::write_header(spelling, &mut file);
            commands[..16]
                .iter()
                .for_each(|it| Record::new().command(it).write(spelling, &mut file));
            put("command", &file);
        }
    }
}
