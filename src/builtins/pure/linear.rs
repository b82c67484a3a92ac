//! Vectors, which are lists of numbers, and matrices, which are lists of rows.

use super::matrix::{Factors, Matrix, dot};
use crate::builtins::argument::check_same_length;
use crate::builtins::row::{native, open, reserved};
use crate::builtins::{Builtin, Context};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

const WITH_VECTOR: &str = "matrix:L (L n) vector:L n>L n";

pub static ROWS: &[Builtin] = &[
    reserved("dot", &[native("a:L n b:L n>n", dot_product)])
        .doc("The sum of the products of matching items.")
        .example("dot [1 2] [10 100]", "210"),
    open("pdist2", &[native("a:L n b:L n>L n", squared_differences)])
        .doc("The square of the difference of each two matching items.")
        .example("pdist2 [1 9] [4 7]", "[9, 4]"),
    reserved("matmul", &[native("a:L (L n) b:L (L n)>L (L n)", matrix_product)])
        .doc("The product of two matrices.")
        .example("matmul [[1 2] [3 4]] [[0 1] [1 0]]", "[[2, 1], [4, 3]]"),
    open("matvec", &[native(WITH_VECTOR, vector_product)])
        .doc("The product of a matrix and a vector.")
        .example("matvec [[1 2] [3 4]] [1 10]", "[21, 43]"),
    reserved("det", &[native("matrix:L (L n)>n", determinant)])
        .doc("The determinant of a square matrix; 0 if it is singular.")
        .example("det [[4 1] [2 3]]", "10"),
    reserved("inv", &[native("matrix:L (L n)>L (L n)", inverse)])
        .doc("The inverse of a square matrix that is not singular.")
        .example("inv [[2 0] [0 4]]", "[[0.5, 0], [0, 0.25]]"),
    reserved("solve", &[native(WITH_VECTOR, solve)])
        .doc("The `x` for which `matvec matrix x` is `vector`; a singular matrix is an error.")
        .example("solve [[1 1] [1 -1]] [5 1]", "[3, 2]"),
    open("lstsq", &[native(WITH_VECTOR, least_squares)])
        .doc("The `x` that brings `matvec matrix x` closest to `vector`, by least squares.")
        .example("lstsq [[1] [1]] [2 4]", "[3]"),
];

fn two_vectors(args: &[Value]) -> Outcome<(Vec<f64>, Vec<f64>)> {
    let (a, b) = (args[0].numbers()?, args[1].numbers()?);
    check_same_length(a.len(), b.len())?;
    Ok((a, b))
}

fn dot_product(_: &mut Context, args: &mut [Value]) -> Outcome {
    two_vectors(args).map(|(a, b)| dot(&a, &b).into())
}

fn squared_differences(_: &mut Context, args: &mut [Value]) -> Outcome {
    two_vectors(args).map(|(a, b)| a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).collect())
}

fn matrix_product(_: &mut Context, args: &mut [Value]) -> Outcome {
    Matrix::read(&args[0])?.times(&Matrix::read(&args[1])?).map(Value::from)
}

fn vector_product(_: &mut Context, args: &mut [Value]) -> Outcome {
    Matrix::read_filled(&args[0])?.times_vector(&args[1].numbers()?).map(Value::from_iter)
}

fn determinant(_: &mut Context, args: &mut [Value]) -> Outcome {
    let factors = Matrix::read_filled(&args[0])?.factors()?;
    Ok(factors.map_or(0.0, |factors| factors.determinant()).into())
}

fn invertible(matrix: Matrix) -> Outcome<Factors> {
    matrix.factors()?.ok_or_else(|| Fault::argument("the matrix is singular"))
}

fn inverse(_: &mut Context, args: &mut [Value]) -> Outcome {
    invertible(Matrix::read_filled(&args[0])?)?.inverse().map(Value::from)
}

fn solve(_: &mut Context, args: &mut [Value]) -> Outcome {
    invertible(Matrix::read_filled(&args[0])?)?.solve(&args[1].numbers()?).map(Value::from_iter)
}

fn least_squares(_: &mut Context, args: &mut [Value]) -> Outcome {
    let matrix = Matrix::read_filled(&args[0])?;
    if matrix.width > matrix.height() {
        let shape = matrix.shape();
        return Err(Fault::argument(format!("expected no more columns than rows, got {shape}")));
    }
    let transposed = matrix.transposed();
    let target = transposed.times_vector(&args[1].numbers()?)?;
    invertible(transposed.times(&matrix)?)?.solve(&target).map(Value::from_iter)
}
