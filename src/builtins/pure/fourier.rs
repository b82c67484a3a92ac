//! Complex numbers, which are `[re im]` pairs, the Fourier transform and convolution.

use std::f64::consts::TAU;

use super::bounded::{check_items, list_of};
use crate::builtins::argument::empty_list;
use crate::builtins::row::{native, open, reserved};
use crate::builtins::{Builtin, Context};
use crate::runtime::checkpoint;
use crate::value::{Outcome, Value};

pub static ROWS: &[Builtin] = &[
    open("cabs", &[native("z:L n>n", modulus)])
        .doc("The modulus of a complex number, given as `[re im]`.")
        .example("cabs [3 4]", "5"),
    open("cmul", &[native("z:L n w:L n>L n", product)])
        .doc("The product of two complex numbers.")
        .example("cmul [0 1] [0 1]", "[-1, 0]"),
    reserved("fft", &[native("samples:L n>L (L n)", forward)])
        .doc("The spectrum of real samples as `[re im]` pairs, after padding to a power of two.")
        .example("fft [3 1]", "[[4, 0], [2, 0]]"),
    reserved("ifft", &[native("spectrum:L (L n)>L n", backward)])
        .doc("The real samples that have this spectrum, after padding to a power of two.")
        .example("ifft [[4 0] [2 0]]", "[3, 1]"),
    open("convolve", &[native("a:L n b:L n>L n", convolve)])
        .doc("The full convolution: the coefficients of the product of two polynomials.")
        .example("convolve [1 1] [1 2 1]", "[1, 3, 3, 1]"),
];

#[derive(Clone, Copy, Default)]
struct Complex {
    re: f64,
    im: f64,
}

impl Complex {
    fn read(value: &Value) -> Outcome<Complex> {
        let [re, im] = value.pair()?;
        Ok(Complex { re: re.number()?, im: im.number()? })
    }

    fn times(self, other: Complex) -> Complex {
        Complex {
            re: self.re * other.re - self.im * other.im,
            im: self.re * other.im + self.im * other.re,
        }
    }
}

impl From<Complex> for Value {
    fn from(Complex { re, im }: Complex) -> Self {
        Value::from_iter([re, im])
    }
}

fn modulus(_: &mut Context, args: &mut [Value]) -> Outcome {
    Complex::read(&args[0]).map(|z| z.re.hypot(z.im).into())
}

fn product(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(Complex::read(&args[0])?.times(Complex::read(&args[1])?).into())
}

fn forward(_: &mut Context, args: &mut [Value]) -> Outcome {
    let samples = args[0].numbers()?.into_iter().map(|re| Complex { re, im: 0.0 });
    list_of(transform(samples.collect(), -TAU)?.into_iter())
}

fn backward(_: &mut Context, args: &mut [Value]) -> Outcome {
    let spectrum = args[0].list()?.iter().map(Complex::read).collect::<Outcome<_>>()?;
    let samples = transform(spectrum, TAU)?;
    list_of(samples.iter().map(|sample| sample.re / samples.len() as f64))
}

/// The radix-2 transform, unscaled. The sign of `turn`, a whole turn, is its direction.
fn transform(mut points: Vec<Complex>, turn: f64) -> Outcome<Vec<Complex>> {
    if points.is_empty() {
        return Err(empty_list());
    }
    let size = points.len().next_power_of_two();
    check_items(2 * size)?;
    points.resize(size, Complex::default());
    for index in 1..size {
        let mirrored = index.reverse_bits() >> (usize::BITS - size.ilog2());
        if index < mirrored {
            points.swap(index, mirrored);
        }
    }
    let angles = (0..size / 2).map(|index| turn * index as f64 / size as f64);
    let roots: Vec<_> = angles.map(|angle| Complex { re: angle.cos(), im: angle.sin() }).collect();
    for half in (0..size.ilog2()).map(|level| 1 << level) {
        checkpoint()?;
        for block in points.chunks_mut(2 * half) {
            let (evens, odds) = block.split_at_mut(half);
            let roots = roots.iter().step_by(size / (2 * half));
            for ((even, odd), &root) in evens.iter_mut().zip(odds).zip(roots) {
                let turned = odd.times(root);
                *odd = Complex { re: even.re - turned.re, im: even.im - turned.im };
                *even = Complex { re: even.re + turned.re, im: even.im + turned.im };
            }
        }
    }
    Ok(points)
}

/// Summed directly: a transform would be quicker for long lists, but inexact for whole numbers.
fn convolve(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (a, b) = (args[0].numbers()?, args[1].numbers()?);
    if a.is_empty() || b.is_empty() {
        return Err(empty_list());
    }
    let mut sums = vec![0.0; a.len() + b.len() - 1];
    for (shift, factor) in a.iter().enumerate() {
        checkpoint()?;
        sums[shift..].iter_mut().zip(&b).for_each(|(sum, number)| *sum += factor * number);
    }
    list_of(sums.into_iter())
}
