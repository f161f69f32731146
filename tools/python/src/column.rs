//! A table's columns, in Arrow's layout.

use std::ffi::CStr;

use arrow_buffer::{Buffer, NullBuffer, NullBufferBuilder};
use arrow_data::ArrayData;
use arrow_data::ffi::FFI_ArrowArray;
use arrow_schema::ffi::FFI_ArrowSchema;
use arrow_schema::{DataType, Field, TimeUnit};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyCapsule};
use tapebook::Money;
use tapebook_export::{Cell, Kind};

use crate::text::decimal;

const ARROW_SCHEMA: &CStr = c"arrow_schema";
const ARROW_ARRAY: &CStr = c"arrow_array";

/// Named columns, in order.
pub type Columns = Vec<(&'static str, Column)>;

/// An empty cell holds what NumPy reads as missing, where it has such a value.
enum Values {
    Text { ends: Vec<i64>, bytes: Vec<u8> },
    Whole { numbers: Vec<i64>, is_unsigned: bool },
    Float(Vec<f64>),
    Exact(Vec<i128>),
    Time(Vec<i64>),
}

/// A column that is being filled.
pub struct Builder {
    values: Values,
    nulls: NullBufferBuilder,
}

impl Builder {
    pub fn new(kind: Kind, is_exact: bool) -> Self {
        let values = match kind {
            Kind::Count => Values::Whole { numbers: Vec::new(), is_unsigned: false },
            Kind::Decimal if is_exact => Values::Exact(Vec::new()),
            Kind::Decimal => Values::Float(Vec::new()),
            Kind::Time => Values::Time(Vec::new()),
            _ => Values::Text { ends: vec![0], bytes: Vec::new() },
        };
        Self { values, nulls: NullBufferBuilder::new(0) }
    }

    pub fn add(&mut self, cell: Cell<'_>) {
        self.nulls.append(cell != Cell::Empty);
        match (&mut self.values, cell) {
            (Values::Text { ends, bytes }, cell) => {
                if let Cell::Text(text) = cell {
                    bytes.extend_from_slice(text.as_bytes());
                }
                ends.push(bytes.len() as i64);
            }
            // Signed counts can be subtracted. Only a size that was rejected needs the last bit.
            (Values::Whole { numbers, is_unsigned }, Cell::Count(count)) => {
                *is_unsigned |= i64::try_from(count).is_err();
                numbers.push(count as i64);
            }
            (Values::Whole { numbers, .. }, _) => numbers.push(0),
            (Values::Float(floats), Cell::Decimal(nanos)) => floats.push(nearest_float(nanos)),
            (Values::Float(floats), _) => floats.push(f64::NAN),
            (Values::Exact(all), Cell::Decimal(nanos)) => all.push(nanos),
            (Values::Exact(all), _) => all.push(0),
            (Values::Time(times), Cell::Time(time)) => times.push(time.nanos() as i64),
            (Values::Time(times), _) => times.push(i64::MIN),
        }
    }

    pub fn finish(mut self) -> Column {
        let (kind, buffers) = match self.values {
            Values::Text { ends, bytes } => {
                ("text", vec![Buffer::from_vec(ends), Buffer::from_vec(bytes)])
            }
            Values::Whole { numbers, is_unsigned } => {
                (if is_unsigned { "uint64" } else { "int64" }, vec![Buffer::from_vec(numbers)])
            }
            Values::Float(all) => ("float64", vec![Buffer::from_vec(all)]),
            Values::Exact(all) => ("decimal", vec![Buffer::from_vec(all)]),
            Values::Time(all) => ("time", vec![Buffer::from_vec(all)]),
        };
        Column::of(kind, self.nulls.len(), buffers, self.nulls.finish())
            .expect("each row added one value")
    }
}

/// The float that Python reads from the same digits.
fn nearest_float(nanos: i128) -> f64 {
    // One division of two exact floats is correctly rounded.
    match nanos.unsigned_abs() < 1 << f64::MANTISSA_DIGITS {
        true => nanos as i64 as f64 / 1e9,
        false => Money::from_nanos(nanos).to_string().parse().expect("a plain decimal"),
    }
}

/// Columns that are filled a row at a time.
pub struct Rows(Vec<(&'static str, Builder)>);

impl Rows {
    pub fn new(columns: impl IntoIterator<Item = (&'static str, Kind)>, is_exact: bool) -> Self {
        Self(columns.into_iter().map(|(name, kind)| (name, Builder::new(kind, is_exact))).collect())
    }

    pub fn add<'a>(&mut self, cells: impl IntoIterator<Item = Cell<'a>>) {
        self.0.iter_mut().zip(cells).for_each(|((_, column), cell)| column.add(cell));
    }

    pub fn finish(self) -> Columns {
        self.0.into_iter().map(|(name, column)| (name, column.finish())).collect()
    }
}

/// A finished column.
#[pyclass(frozen, module = "tapebook._native")]
pub struct Column {
    #[pyo3(get)]
    kind: String,
    data: ArrayData,
}

impl Column {
    /// `None` unless the buffers hold `len` values of that kind.
    fn of(kind: &str, len: usize, buffers: Vec<Buffer>, nulls: Option<NullBuffer>) -> Option<Self> {
        let data_type = match kind {
            "text" => DataType::LargeUtf8,
            "int64" => DataType::Int64,
            "uint64" => DataType::UInt64,
            "float64" => DataType::Float64,
            "decimal" => DataType::Decimal128(38, 9),
            "time" => DataType::Timestamp(TimeUnit::Nanosecond, Some("UTC".into())),
            _ => return None,
        };
        let data = ArrayData::builder(data_type).len(len).buffers(buffers).nulls(nulls).build();
        Some(Self { kind: kind.to_owned(), data: data.ok()? })
    }

    /// A column of whole numbers that may be negative.
    pub fn signed(numbers: Vec<i64>) -> Self {
        let nulls = NullBufferBuilder::new_with_len(numbers.len());
        Builder { values: Values::Whole { numbers, is_unsigned: false }, nulls }.finish()
    }
}

#[pymethods]
impl Column {
    /// Unpickles a column, as when a report comes back from another process.
    #[new]
    fn new(kind: &str, len: usize, buffers: Vec<Vec<u8>>, gaps: Option<Vec<u8>>) -> PyResult<Self> {
        let buffers = buffers.iter().map(Buffer::from_slice_ref).collect();
        let nulls = gaps.map(|gaps| gaps.iter().map(|&gap| gap == 0).collect());
        Self::of(kind, len, buffers, nulls).ok_or_else(|| PyValueError::new_err("not a column"))
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let buffers = Vec::from_iter(self.data.buffers().iter().map(Buffer::as_slice));
        (&self.kind, self.data.len(), buffers, self.gaps(py)).into_bound_py_any(py)
    }

    fn __len__(&self) -> usize {
        self.data.len()
    }

    fn item<'py>(&self, py: Python<'py>, row: usize) -> PyResult<Bound<'py, PyAny>> {
        let data = &self.data;
        match data.data_type() {
            _ if row >= data.len() => Err(PyIndexError::new_err("row out of range")),
            _ if data.is_null(row) => Ok(py.None().into_bound(py)),
            DataType::LargeUtf8 => {
                let ends = data.buffer::<i64>(0);
                let bytes = &data.buffers()[1][ends[row] as usize..ends[row + 1] as usize];
                String::from_utf8_lossy(bytes).into_bound_py_any(py)
            }
            DataType::Decimal128(..) => decimal(py, Money::from_nanos(data.buffer::<i128>(0)[row])),
            DataType::Float64 => data.buffer::<f64>(0)[row].into_bound_py_any(py),
            DataType::UInt64 => data.buffer::<u64>(0)[row].into_bound_py_any(py),
            _ => data.buffer::<i64>(0)[row].into_bound_py_any(py),
        }
    }

    /// A copy of the values of a column of numbers or times.
    fn raw<'py>(&self, py: Python<'py>) -> Bound<'py, PyByteArray> {
        PyByteArray::new(py, &self.data.buffers()[0])
    }

    /// A byte for each row, which is 1 if it is empty; `None` if no row is.
    fn gaps<'py>(&self, py: Python<'py>) -> Option<Bound<'py, PyByteArray>> {
        let gaps = Vec::from_iter(self.data.nulls()?.iter().map(|is_valid| u8::from(!is_valid)));
        Some(PyByteArray::new(py, &gaps))
    }

    /// The schema and the array of Arrow's PyCapsule interface. They share the column's memory.
    fn capsules<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        let field = Field::new("", self.data.data_type().clone(), true);
        let schema = FFI_ArrowSchema::try_from(&field).expect("a standard type");
        Ok((
            PyCapsule::new_with_value(py, schema, ARROW_SCHEMA)?,
            PyCapsule::new_with_value(py, FFI_ArrowArray::new(&self.data), ARROW_ARRAY)?,
        ))
    }
}
