//! The compression formats: how each is recognised, read and written.

use std::fmt;
use std::io::{self, Read, Write};
use std::path::Path;
use std::str::FromStr;

use super::{InputError, UnknownName};

/// The levels of gzip and xz for output. Both are below the default, since one thread compresses
/// what all of them render.
const GZIP_LEVEL: u32 = 4;
const XZ_LEVEL: u32 = 2;
/// The logarithm of the largest window of zstd. Large dumps are packed with `--long=31`, which the
/// decoder refuses by default.
const ZSTD_WINDOW_LOG: u32 = if usize::BITS == 64 { 31 } else { 30 };

/// A compression format. Input is recognised by its first bytes; output follows the extension.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// `.gz`
    Gzip,
    /// `.zst`
    Zstd,
    /// `.bz2`
    Bzip2,
    /// `.xz`
    Xz,
}

impl Compression {
    /// The format that a file's last extension names, in either case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        path.as_ref().extension()?.to_str()?.parse().ok()
    }

    pub(super) fn from_magic(head: &[u8]) -> Option<Self> {
        match head {
            [0x1F, 0x8B, ..] => Some(Self::Gzip),
            // The second is a skippable frame, with which the parallel compressor begins.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => Some(Self::Bzip2),
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            _ => None,
        }
    }

    /// Reads all the members of the archive, one after another.
    pub(super) fn decoder<'a>(
        self,
        packed: impl Read + Send + 'a,
    ) -> io::Result<impl Read + Send + 'a> {
        let inner: Box<dyn Read + Send> = match self {
            Self::Gzip => Box::new(flate2::read::MultiGzDecoder::new(packed)),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::new(packed)?;
                decoder.window_log_max(ZSTD_WINDOW_LOG)?;
                Box::new(decoder)
            }
            Self::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(packed)),
            Self::Xz => Box::new(liblzma::read::XzDecoder::new_multi_decoder(packed)),
        };
        Ok(Decoder {
            inner,
            format: self,
        })
    }

    /// Writes one member: some readers stop silently after the first.
    pub(super) fn encoder<'a>(
        self,
        sink: &'a mut (dyn Write + Send),
    ) -> io::Result<Box<dyn Encoder + 'a>> {
        Ok(match self {
            Self::Gzip => Box::new(flate2::write::GzEncoder::new(
                sink,
                flate2::Compression::new(GZIP_LEVEL),
            )),
            Self::Zstd => {
                let mut encoder = zstd::Encoder::new(sink, zstd::DEFAULT_COMPRESSION_LEVEL)?;
                encoder.include_checksum(true)?;
                Box::new(encoder)
            }
            Self::Bzip2 => Box::new(bzip2::write::BzEncoder::new(
                sink,
                bzip2::Compression::default(),
            )),
            Self::Xz => Box::new(liblzma::write::XzEncoder::new(sink, XZ_LEVEL)),
        })
    }
}

/// Says whose fault a failed read is.
struct Decoder<R> {
    inner: R,
    format: Compression,
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer).map_err(|error| {
            let is_ours = error.get_ref().is_some_and(|it| it.is::<InputError>());
            if is_ours || error.raw_os_error().is_some() {
                return error;
            }
            let cause = format!("the {} data is cut short or damaged ({error})", self.format);
            io::Error::new(error.kind(), cause)
        })
    }
}

/// A writer whose stream needs an ending.
pub(super) trait Encoder: Write + Send {
    fn end(&mut self) -> io::Result<()>;
}

impl<W: Write + Send> Encoder for flate2::write::GzEncoder<W> {
    fn end(&mut self) -> io::Result<()> {
        self.try_finish()
    }
}

impl<W: Write + Send> Encoder for zstd::Encoder<'_, W> {
    fn end(&mut self) -> io::Result<()> {
        self.do_finish()
    }
}

impl<W: Write + Send> Encoder for bzip2::write::BzEncoder<W> {
    fn end(&mut self) -> io::Result<()> {
        self.try_finish()
    }
}

impl<W: Write + Send> Encoder for liblzma::write::XzEncoder<W> {
    fn end(&mut self) -> io::Result<()> {
        self.try_finish()
    }
}

impl FromStr for Compression {
    type Err = UnknownName;

    /// Takes a name or an extension.
    fn from_str(name: &str) -> Result<Self, UnknownName> {
        match name.to_ascii_lowercase().as_str() {
            "gz" | "gzip" => Ok(Self::Gzip),
            "zst" | "zstd" => Ok(Self::Zstd),
            "bz2" | "bzip2" => Ok(Self::Bzip2),
            "xz" => Ok(Self::Xz),
            _ => Err(UnknownName::new(name, "gzip, zstd, bzip2, xz")),
        }
    }
}

impl fmt::Display for Compression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
        })
    }
}
