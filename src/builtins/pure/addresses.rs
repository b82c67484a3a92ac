//! IP addresses, as text and as numbers, and their networks.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::IpNet;
use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::records::record;
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

pub static ROWS: &[Builtin] = &[
    open("ip", &[native("address:t>R n t", |_, args| Ok(address(&args[0])?.map(number).into()))])
        .doc("An IPv4 or IPv6 address as a number.")
        .example(r#"ip!! "10.0.1.0""#, "167772416"),
    open("ipstr", &[native("n:n>t", written)])
        .doc("The IP address with this number: IPv4 if it fits.")
        .example("ipstr 167772416", "10.0.1.0"),
    open("cidr", &[native("network:t>R _ t", |_, args| Ok(network(&args[0])?.map(extent).into()))])
        .doc(
            "A subnet's `first` and `last` address as numbers, its `size` and its `prefix` length.",
        )
        .example(r#"ipstr (cidr!! "10.0.0.0/23").last"#, "10.0.1.255"),
    open("incidr", &[native("address:t network:t>R b t", contains)])
        .doc("Whether an IP address, or all of a subnet, is in a network.")
        .example(r#"incidr!! "10.0.1.7" "10.0.0.0/23""#, "true"),
];

fn address(text: &Value) -> Outcome<Result<IpAddr, String>> {
    Ok(text.text()?.trim().parse().map_err(|_| format!("{} is not an IP address", text.quoted())))
}

/// An address alone is a network of one.
fn network(text: &Value) -> Outcome<Result<IpNet, String>> {
    let alone = address(text)?.map(IpNet::from);
    Ok(alone.or(text.text()?.trim().parse()).map_err(|_| {
        format!("{} is not an IP address or a network such as 10.0.0.0/8", text.quoted())
    }))
}

fn number(address: IpAddr) -> BigInt {
    match address {
        IpAddr::V4(address) => address.to_bits().into(),
        IpAddr::V6(address) => address.to_bits().into(),
    }
}

fn written(_: &mut Context, args: &mut [Value]) -> Outcome {
    let bits = args[0].as_integer().and_then(|bits| bits.to_u128());
    let bits = bits.ok_or_else(|| Fault::expected("a whole number of up to 128 bits", &args[0]))?;
    let address: IpAddr = match u32::try_from(bits) {
        Ok(bits) => Ipv4Addr::from_bits(bits).into(),
        Err(_) => Ipv6Addr::from_bits(bits).into(),
    };
    Ok(address.to_string().into())
}

fn extent(network: IpNet) -> Value {
    let (first, last) = (number(network.network()), number(network.broadcast()));
    let size: BigInt = &last - &first + 1;
    record([
        ("first", first.into()),
        ("last", last.into()),
        ("size", size.into()),
        ("prefix", usize::from(network.prefix_len()).into()),
    ])
}

fn contains(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (inner, outer) = (network(&args[0])?, network(&args[1])?);
    Ok(outer.and_then(|outer| Ok(outer.contains(&inner?))).into())
}
