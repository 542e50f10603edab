//! The datatypes of the map (structural specification, section 4), and `rdf:langString`.

use super::XSD;

macro_rules! datatypes {
    (xsd { $($xsd:ident $local:literal)* } others { $($other:ident $iri:literal)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Datatype { $($other,)* $($xsd,)* }

        impl Datatype {
            /// Every datatype, in the order of [`Self::index`].
            pub const ALL: [Self; 34] = [$(Self::$other,)* $(Self::$xsd,)*];

            pub fn from_iri(iri: &str) -> Option<Self> {
                match iri.strip_prefix(XSD) {
                    Some(local) => match local { $($local => Some(Self::$xsd),)* _ => None },
                    None => match iri { $($iri => Some(Self::$other),)* _ => None },
                }
            }

            pub fn iri(self) -> &'static str {
                match self {
                    $(Self::$other => $iri,)*
                    $(Self::$xsd => concat!("http://www.w3.org/2001/XMLSchema#", $local),)*
                }
            }
        }
    };
}

datatypes! {
    xsd {
        Decimal "decimal"
        Integer "integer"
        NonNegativeInteger "nonNegativeInteger"
        NonPositiveInteger "nonPositiveInteger"
        PositiveInteger "positiveInteger"
        NegativeInteger "negativeInteger"
        Long "long"
        Int "int"
        Short "short"
        Byte "byte"
        UnsignedLong "unsignedLong"
        UnsignedInt "unsignedInt"
        UnsignedShort "unsignedShort"
        UnsignedByte "unsignedByte"
        Double "double"
        Float "float"
        String "string"
        NormalizedString "normalizedString"
        Token "token"
        Language "language"
        Name "Name"
        NcName "NCName"
        NmToken "NMTOKEN"
        Boolean "boolean"
        HexBinary "hexBinary"
        Base64Binary "base64Binary"
        AnyUri "anyURI"
        DateTime "dateTime"
        DateTimeStamp "dateTimeStamp"
    }
    others {
        Real "http://www.w3.org/2002/07/owl#real"
        Rational "http://www.w3.org/2002/07/owl#rational"
        PlainLiteral "http://www.w3.org/1999/02/22-rdf-syntax-ns#PlainLiteral"
        LangString "http://www.w3.org/1999/02/22-rdf-syntax-ns#langString"
        XmlLiteral "http://www.w3.org/1999/02/22-rdf-syntax-ns#XMLLiteral"
    }
}

/// Each integer datatype with its least and greatest value; the ends of `i128` stand for no bound.
pub(super) const INTEGER_RANGES: [(Datatype, i128, i128); 13] = [
    (Datatype::Integer, i128::MIN, i128::MAX),
    (Datatype::NonNegativeInteger, 0, i128::MAX),
    (Datatype::NonPositiveInteger, i128::MIN, 0),
    (Datatype::PositiveInteger, 1, i128::MAX),
    (Datatype::NegativeInteger, i128::MIN, -1),
    (Datatype::Long, i64::MIN as i128, i64::MAX as i128),
    (Datatype::Int, i32::MIN as i128, i32::MAX as i128),
    (Datatype::Short, i16::MIN as i128, i16::MAX as i128),
    (Datatype::Byte, i8::MIN as i128, i8::MAX as i128),
    (Datatype::UnsignedLong, 0, u64::MAX as i128),
    (Datatype::UnsignedInt, 0, u32::MAX as i128),
    (Datatype::UnsignedShort, 0, u16::MAX as i128),
    (Datatype::UnsignedByte, 0, u8::MAX as i128),
];

impl Datatype {
    /// The position in [`Self::ALL`], and of this datatype's bit in a mask.
    pub const fn index(self) -> usize {
        self as usize
    }

    /// The mask that holds this datatype alone.
    pub const fn bit(self) -> u64 {
        1 << self.index()
    }
}
