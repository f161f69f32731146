//! Rows into Parquet's columns.

use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical, ZstdLevel};
use parquet::data_type::{
    ByteArray, ByteArrayType, FixedLenByteArray, FixedLenByteArrayType, Int64Type,
};
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use crate::{Cell, Column, Kind};

/// How many cells are held before they are written as one row group.
const GROUP_CELLS: usize = 1 << 21;

pub(crate) struct ParquetFile<W: Write + Send> {
    file: SerializedFileWriter<W>,
    group: Vec<Chunk>,
    rows: usize,
}

/// One column of the row group. Only the values of its own kind are used.
struct Chunk {
    kind: Kind,
    /// Parquet's definition levels: 1 for a row with a value, and 0 for one without.
    present: Vec<i16>,
    integers: Vec<i64>,
    texts: Vec<ByteArray>,
    decimals: Vec<FixedLenByteArray>,
}

impl<W: Write + Send> ParquetFile<W> {
    pub fn new(columns: &[Column], out: W) -> io::Result<Self> {
        let fields = columns.iter().map(field).collect::<Result<_, _>>().map_err(cause)?;
        let schema = Type::group_type_builder("schema").with_fields(fields).build();
        let zstd = Compression::ZSTD(ZstdLevel::default());
        let properties = Arc::new(WriterProperties::builder().set_compression(zstd).build());
        let file = SerializedFileWriter::new(out, Arc::new(schema.map_err(cause)?), properties);
        let group = columns.iter().map(|column| Chunk::new(column.kind)).collect();
        Ok(Self { file: file.map_err(cause)?, group, rows: 0 })
    }

    pub fn add(&mut self, cells: &mut dyn Iterator<Item = Cell<'_>>) -> io::Result<()> {
        self.group.iter_mut().zip(cells).for_each(|(chunk, cell)| chunk.add(cell));
        self.rows += 1;
        if self.rows * self.group.len() >= GROUP_CELLS {
            self.write_group().map_err(cause)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.rows > 0 {
            self.write_group().map_err(cause)?;
        }
        self.file.into_inner().map_err(cause)?.flush()
    }

    fn write_group(&mut self) -> Result<(), ParquetError> {
        let mut group = self.file.next_row_group()?;
        for chunk in &mut self.group {
            let Chunk { kind, present, integers, texts, decimals } =
                std::mem::replace(chunk, Chunk::new(chunk.kind));
            let mut column = group.next_column()?.expect("each chunk has its field");
            let present = Some(&present[..]);
            match kind {
                Kind::Text => column.typed::<ByteArrayType>().write_batch(&texts, present, None),
                Kind::Decimal => {
                    column.typed::<FixedLenByteArrayType>().write_batch(&decimals, present, None)
                }
                Kind::Count | Kind::Time => {
                    column.typed::<Int64Type>().write_batch(&integers, present, None)
                }
            }?;
            column.close()?;
        }
        self.rows = 0;
        group.close().map(drop)
    }
}

impl Chunk {
    fn new(kind: Kind) -> Self {
        let (present, integers, texts, decimals) = Default::default();
        Self { kind, present, integers, texts, decimals }
    }

    fn add(&mut self, cell: Cell<'_>) {
        self.present.push((cell != Cell::Empty).into());
        match cell {
            Cell::Empty => {}
            Cell::Text(text) => self.texts.push(text.into()),
            Cell::Count(count) => self.integers.push(count.cast_signed()),
            Cell::Time(time) => self.integers.push(time.nanos().cast_signed()),
            Cell::Decimal(nanos) => self.decimals.push(nanos.to_be_bytes().to_vec().into()),
        }
    }
}

fn field(column: &Column) -> Result<Arc<Type>, ParquetError> {
    let typed = |physical, logical| {
        Type::primitive_type_builder(column.name, physical).with_logical_type(Some(logical))
    };
    let field = match column.kind {
        Kind::Text => typed(Physical::BYTE_ARRAY, LogicalType::String),
        Kind::Count => typed(Physical::INT64, LogicalType::integer(64, false)),
        Kind::Time => typed(Physical::INT64, LogicalType::timestamp(true, TimeUnit::NANOS)),
        Kind::Decimal => typed(Physical::FIXED_LEN_BYTE_ARRAY, LogicalType::decimal(9, 38))
            .with_length(16)
            .with_precision(38)
            .with_scale(9),
    };
    field.with_repetition(Repetition::OPTIONAL).build().map(Arc::new)
}

/// The system's own error where there is one, so that a closed pipe is still known as such.
fn cause(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(inner) => {
            inner.downcast().map_or_else(io::Error::other, |cause| *cause)
        }
        other => io::Error::other(other),
    }
}
