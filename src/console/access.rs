//! Who may talk to the console. It can move a robot, so a web page from elsewhere must not.

use std::net::IpAddr;

use semg_base::error::{Result, ensure};
use subtle::ConstantTimeEq;

const SHORTEST_TOKEN: usize = 16;

#[derive(Debug, Clone)]
pub struct Access {
    token: String,
    allowed_hosts: Vec<String>,
}

/// A request's headers, and the address of ours that it came to.
#[derive(Debug, Clone, Copy)]
pub struct Visit<'a> {
    pub local_address: IpAddr,
    pub host: &'a str,
    pub origin: Option<&'a str>,
    /// This is empty if none was given.
    pub token: &'a str,
}

#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub enum Refusal {
    #[error(
        "the Host header names another host; \
         add that name to the parameter `allowed_hosts` if it is this one"
    )]
    Host,
    #[error("the request comes from another site")]
    Origin,
    #[error("the token is missing or wrong; open the address with ?token=… after it")]
    Token,
}

impl Access {
    pub fn new(address: IpAddr, token: &str, allowed_hosts: &[String]) -> Result<Self> {
        ensure!(
            address.is_loopback() || !token.is_empty(),
            "`address` is {address}, which other computers can reach, so set `token` too"
        );
        let is_plain = token
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || "-_.~".contains(letter));
        ensure!(
            token.is_empty() || (token.len() >= SHORTEST_TOKEN && is_plain),
            "`token` must have at least {SHORTEST_TOKEN} characters, \
             all of them letters, digits or -_.~"
        );
        Ok(Self {
            token: token.into(),
            allowed_hosts: allowed_hosts.to_vec(),
        })
    }

    /// The page's own files need no token. They hold nothing secret, and it is they that take the
    /// token from the address.
    pub fn check(&self, visit: Visit, needs_token: bool) -> std::result::Result<(), Refusal> {
        if !self.is_our_host(visit.host, visit.local_address) {
            return Err(Refusal::Host);
        }
        if let Some(origin) = visit.origin
            && !is_origin_of(origin, visit.host)
        {
            return Err(Refusal::Origin);
        }
        if needs_token && !self.accepts_token(visit.token) {
            return Err(Refusal::Token);
        }
        Ok(())
    }

    /// A foreign name that resolves to us is how a page from elsewhere would get round the
    /// browser's own rules.
    fn is_our_host(&self, host: &str, local_address: IpAddr) -> bool {
        let name = without_port(host);
        if let Ok(address) = without_brackets(name).parse::<IpAddr>()
            && (address.is_loopback() || address == local_address.to_canonical())
        {
            return true;
        }
        let mut allowed = self.allowed_hosts.iter();
        name.eq_ignore_ascii_case("localhost")
            || allowed.any(|allowed| allowed.eq_ignore_ascii_case(name))
    }

    fn accepts_token(&self, given: &str) -> bool {
        self.token.is_empty() || bool::from(self.token.as_bytes().ct_eq(given.as_bytes()))
    }
}

fn without_port(host: &str) -> &str {
    match host.rsplit_once(':') {
        Some((name, port)) if port.parse::<u16>().is_ok() => name,
        _ => host,
    }
}

/// A URL puts an IPv6 address in brackets.
fn without_brackets(name: &str) -> &str {
    name.strip_prefix('[')
        .and_then(|name| name.strip_suffix(']'))
        .unwrap_or(name)
}

fn is_origin_of(origin: &str, host: &str) -> bool {
    origin
        .strip_prefix("http://")
        .or_else(|| origin.strip_prefix("https://"))
        .is_some_and(|named| named.eq_ignore_ascii_case(host))
}
