//! Divisors and primes, exactly.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use super::bounded::list_of;
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
use crate::runtime::{Fault, check_size, checkpoint, limits};
use crate::value::{Outcome, Value};

const OF_TWO: &str = "a:n b:n>n";

/// Miller-Rabin with these bases is certain below 2^64.
const WITNESSES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];

pub static ROWS: &[Builtin] = &[
    open("sign", &[native("x:n>n", sign)])
        .doc("-1, 0 or 1, as the number is below, at or above zero.")
        .example("map sign [-4,0,2]", "[-1, 0, 1]"),
    open("gcd", &[native(OF_TWO, |_, args| Ok(exact(&args[0])?.gcd(&exact(&args[1])?).into()))])
        .doc("The greatest common divisor.")
        .example("gcd 12 18", "6"),
    open("lcm", &[native(OF_TWO, |_, args| Ok(exact(&args[0])?.lcm(&exact(&args[1])?).into()))])
        .doc("The least common multiple.")
        .example("lcm 4 6", "12"),
    open("powmod", &[native("base:n exp:n m:n>n", modular_power)])
        .doc("`base` to the power of `exp`, modulo `m`.")
        .example("powmod 2 100 13", "3"),
    open("isprime", &[native("n:n>b", primality)])
        .doc("Whether a whole number of up to 64 bits is prime.")
        .example("isprime 97", "true"),
    open("primes", &[native("end:n>L n", sieve)])
        .doc("The primes below `end`.")
        .example("primes 11", "[2, 3, 5, 7]"),
    open("factors", &[native("n:n>L n", factors)])
        .doc("The prime factors, from the least, with repeats.")
        .example("factors 12", "[2, 2, 3]"),
];

pub fn exact(value: &Value) -> Outcome<BigInt> {
    let whole = value.as_integer().ok_or_else(|| Fault::expected("an exact whole number", value));
    Ok(whole?.into_owned())
}

fn sign(_: &mut Context, args: &mut [Value]) -> Outcome {
    let number = args[0].number()?;
    Ok(if number == 0.0 { 0.0 } else { number.signum() }.into())
}

fn modular_power(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (base, exponent, modulus) = (exact(&args[0])?, exact(&args[1])?, exact(&args[2])?);
    if exponent.is_negative() || !modulus.is_positive() {
        return Err(Fault::argument("expected an exponent from 0 up and a modulus from 1 up"));
    }
    let most = limits::MODULAR_POWER_BITS;
    if exponent.bits().max(modulus.bits()) > most as u64 {
        return Err(Fault::argument(format!("the exponent and modulus may have {most} bits")));
    }
    Ok(base.modpow(&exponent, &modulus).into())
}

fn primality(_: &mut Context, args: &mut [Value]) -> Outcome {
    let number = args[0].as_i128().and_then(|number| u64::try_from(number.max(0)).ok());
    let number = number.ok_or_else(|| Fault::expected("a whole number of up to 64 bits", &args[0]));
    Ok(is_prime(number?).into())
}

fn is_prime(number: u64) -> bool {
    if let Some(&divisor) = WITNESSES.iter().find(|&&prime| number.is_multiple_of(prime)) {
        return number == divisor;
    }
    number > 1 && WITNESSES.iter().all(|&base| is_strong_probable_prime(number, base))
}

fn is_strong_probable_prime(number: u64, base: u64) -> bool {
    let times = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(number)) as u64;
    let twos = (number - 1).trailing_zeros();
    let odd = (number - 1) >> twos;
    let power = (0..=odd.ilog2()).rev().fold(1, |power, bit| {
        times(times(power, power), if odd >> bit & 1 == 1 { base } else { 1 })
    });
    let squares = std::iter::successors(Some(power), |&power| Some(times(power, power)));
    power == 1 || squares.take(twos as usize).any(|power| power == number - 1)
}

fn sieve(_: &mut Context, args: &mut [Value]) -> Outcome {
    let end = args[0].whole()?.max(0) as usize;
    check_size(end, size_of::<bool>())?;
    let mut is_composite = vec![false; end];
    for number in 2..=end.isqrt() {
        if !is_composite[number] {
            checkpoint()?;
            (number * number..end)
                .step_by(number)
                .for_each(|multiple| is_composite[multiple] = true);
        }
    }
    list_of((2..end).filter(|&number| !is_composite[number]))
}

fn factors(_: &mut Context, args: &mut [Value]) -> Outcome {
    let number = args[0].as_natural().filter(|&number| number > 0);
    let mut rest =
        number.ok_or_else(|| Fault::expected("a whole number from 1 to 2^53", &args[0]))?;
    let (mut found, mut least) = (Vec::new(), 2);
    while rest > 1 {
        checkpoint()?;
        let candidates = if is_prime(rest) { rest..=rest } else { least..=rest };
        least = candidates.into_iter().find(|&it| rest.is_multiple_of(it)).unwrap_or(rest);
        found.push(least);
        rest /= least;
    }
    Ok(Value::from_iter(found))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn primality_agrees_with_trial_division_and_knows_the_pseudoprimes() {
        for number in 0..5000_u64 {
            let by_trial = number > 1 && (2..=number.isqrt()).all(|it| number % it != 0);
            assert_eq!(is_prime(number), by_trial, "{number}");
        }
        assert!(!is_prime(3_215_031_751) && !is_prime(3_825_123_056_546_413_051));
        assert!(is_prime(u64::MAX - 58));
    }
}
