//! No crash, and no failure of the disk, loses what was acknowledged.

mod behind;
mod live;
mod repairs;
mod steps;
mod storms;
mod sweep;
