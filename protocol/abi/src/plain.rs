//! The arrays, strings and geometry that every problem is made of.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::Deref;

use nudge_model::{Point, Rect, Size};

/// A borrowed array. C may leave `data` null if `count` is zero.
#[repr(C)]
#[derive(Debug)]
pub struct Slice<'a, T> {
    pub(crate) data: *const T,
    pub(crate) count: usize,
    borrow: PhantomData<&'a [T]>,
}

// SAFETY: this is a shared slice in all but layout.
unsafe impl<T: Sync> Sync for Slice<'_, T> {}

impl<'a, T> Slice<'a, T> {
    pub const fn new(items: &'a [T]) -> Self {
        Self { data: items.as_ptr(), count: items.len(), borrow: PhantomData }
    }
}

impl<T> Deref for Slice<'_, T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        if self.data.is_null() {
            return &[];
        }
        // SAFETY: the fields come from a live slice, or from C code that promises as much.
        unsafe { std::slice::from_raw_parts(self.data, self.count) }
    }
}

/// UTF-8 text, with no zero at its end.
pub type Text<'a> = Slice<'a, u8>;

impl<'a> Text<'a> {
    pub const fn of(text: &'a str) -> Self {
        Self::new(text.as_bytes())
    }

    pub fn to_str(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self)
    }
}

/// A point or a size.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Xy {
    pub x: i64,
    pub y: i64,
}

impl From<Point> for Xy {
    fn from(Point { x, y }: Point) -> Self {
        Self { x, y }
    }
}

impl From<Xy> for Point {
    fn from(Xy { x, y }: Xy) -> Self {
        Self { x, y }
    }
}

impl From<Size> for Xy {
    fn from(Size { width, height }: Size) -> Self {
        Self { x: width, y: height }
    }
}

impl From<Xy> for Size {
    fn from(Xy { x, y }: Xy) -> Self {
        Self::new(x, y)
    }
}

/// A half-open rectangle.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    pub x1: i64,
    pub y1: i64,
    pub x2: i64,
    pub y2: i64,
}

impl From<Rect> for Bounds {
    fn from(Rect { x1, y1, x2, y2 }: Rect) -> Self {
        Self { x1, y1, x2, y2 }
    }
}

impl From<Bounds> for Rect {
    fn from(Bounds { x1, y1, x2, y2 }: Bounds) -> Self {
        Self { x1, y1, x2, y2 }
    }
}

/// Converts each of `items` to its form on the other side.
pub(crate) fn convert<T: Copy + Into<U>, U>(items: &[T]) -> Vec<U> {
    items.iter().map(|&item| item.into()).collect()
}

/// The number that stands for `value` in C: its place in `table`.
pub(crate) fn code<T: PartialEq>(table: &[T], value: &T) -> u8 {
    table.iter().position(|entry| entry == value).expect("the table lists every value") as u8
}
