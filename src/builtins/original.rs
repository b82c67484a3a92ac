//! The names that builtins had in the first release. The list never grows.
//!
//! One of these can still be called where a variable has its name, as in `lines=lines p;len lines q`.
//! A later builtin gives way to a variable wholly, or adding it would change programs that exist.

const NAMES: &str = "\
    $ abs acos add-mo all any arange argmax argmin argsort asin assert at atan atan2 average avg \
    b64 b64-dec b64u b64u-dec band band64 basename bisect bnot bnot64 bor bor64 brot brot64 bshl \
    bshl64 bshr bshr64 bxor bxor64 cabs cap cat ceil cel chars chr chunks clamp cmul \
    column-stack concat contains convolve cos count cprod ct ct-eq cumsum date day-of-week \
    default-on-err del det dirname div dot drop dtfmt dtparse dtparse-rel dur-fmt dur-parse e \
    ends enumerate env env-all ewm exp fft filter find flat flatmap flatten fld floor flr flt \
    fmod fmt fmt2 fold for-line format freq frq fsize get get-many get-to getx glob group grp \
    has hd head hed hex hex-rev hist hmac-sha256 hstack idxof ifft index int-cast int-op inv \
    isdir isfile jdmp jkeys join jpar jpar-list jpth keys kind last-dom len length lget-or lines \
    linspace log log-at log10 log2 lower lsd lset lst lstsq lwr map mapr matmul matvec max mdel \
    median mget mget-or mhas min mkeys mmap mod mpairs mset mtime mvals next-business-day now \
    now-ms num number ones opt ord padl padr pairwise panic par-map partition pat pathjoin \
    pdist2 pi post pow print prnt prod prompt prompt-json pst pst-to pstx put quantile rand \
    rand-bytes random range ravg rd rd-json rdb rdin rdinl rdjl rdl read readbuf readlines regex \
    regex_all regex_sub rep replace retry rev reverse rgx rgxall rgxall-multi rgxall1 rgxsplit \
    rgxsub rmin rnd rndn rng rou round rows rsort rsrt rsum run run-bg run-full-env run2 \
    run2-full-env runs searchsorted seed setdiff setinter setunion sha256 sha256-hex sha256d sin \
    slc sleep slice solve sort spl split sqrt srt starts stdev store-del store-get store-set \
    store-update store-wait str string sum tail take tan tau tl todo tomap transpose trim trm \
    tz-offset uniqby unique unq upper upr urldec urlenc vals variance vstack walk where window \
    without words wr wra write writelines wrl wro zeros zip";

pub fn is_original(name: &str) -> bool {
    NAMES.split(' ').any(|original| original == name)
}
