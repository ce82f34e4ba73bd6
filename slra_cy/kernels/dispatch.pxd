cdef extern from "loops.h" nogil:
    enum:
        LANES
        SCALAR_BAND
        SECTION_WORK
        INFEASIBLE
        UNDETERMINED
        SINGULAR

    ctypedef ptrdiff_t Index
    ctypedef const double* Series

    ctypedef struct Segment:
        Index n, rows, p0, x0, y0, f0, owner, settled
        const double* variance
        const Index* first
        const Index* gap_block
        const Index* gap_time
        const Index* gap_row
        const Index* tile_band

    ctypedef struct Mosaic:
        Index q, d, M, mu, lags, b, plane, tile
        const Index* m
        const Index* offset
        const double* p
        const double* variance
        const double* R
        double gap_ridge, ridge

    ctypedef struct Columns:
        double alpha, beta, gamma
        Index count, width
        const Index* block
        const Index* lag
        const double* correction
        const double* y

    ctypedef struct Extended:
        double hi, lo

    ctypedef struct Section:
        double pole[2]
        double feed[2]
        double gain, coupling
        double pass_ "pass"
        Index order

    ctypedef struct Bank:
        Index order, width, channels
        double* own
        double* other
        double* gain
        double* state
        double* mix

    ctypedef struct Fourier:
        Index size
        const double* twiddles
        const Index* order
        double turn[8]

    ctypedef struct Entries:
        Index lines
        const int* starts
        const int* places

    Index block_start(const Mosaic* S, const Segment* g, Index i)
    Index first_row(const Mosaic* S, const Segment* g, Index t)
    Index gaps_before(const Mosaic* S, const Segment* g, Index t)

    ctypedef struct Loops:
        void combine(double*, Index, Series*, const double*, Index) nogil
        void combine_many(double**, Index, Index, Series*, const double*, Index) nogil
        void dots(double*, const double*, Index, Series*, Index) nogil
        void product(double*, const double*, const double*, Index) nogil
        void interleave(double*, const Index*, Index, Index, Index, Series*, Series*) nogil
        Index factor(double*, const double*, Index, Index, Index, Index, double*, double) nogil
        Index schur(double*, Index, Index, Index, double*, double*) nogil
        void forward(double*, const double*, Index, Index, Index) nogil
        double backward(double*, const double*, Index, Index, Index) nogil
        void forward_block(
            double*, double*, Index, const double*, Index, Index, Index, const double*, Index
        ) nogil
        void pivot_roots(double*, const double*, Index, Index) nogil
        void gram(double*, const double*, const double*, Index, Index) nogil
        void cross(double*, const double*, const double*, Index, Index, Index) nogil
        void cascade(
            double*, Index, Index, const double*, Index, const Section*, Index, double*, double*, int
        ) nogil
        void spectrum(double*, const Fourier*, const double*, const double*, Index, Index, double) nogil
        void add_power(double*, const double*, const Fourier*, double) nogil
        void correlation(double*, double*, Index, double*, const double*, const Fourier*) nogil
        void bank(double*, Index, Index, const double*, Index, const Bank*, int) nogil
        void row_sums(double*, const double*, Index, Index, const double*, Index, int) nogil
        Index gather(double*, Index, const double*, Index, Index, Index, const double*) nogil
        void fold(double*, double*, Index, Index, Index, int) nogil
        void line_sums(double*, const Entries*, const double*, const double*, Index) nogil
        void place_sums(double*, const Entries*, const double*, const double*, Index) nogil
        void line_residuals(double*, const Entries*, const double*, const double*, const double*, Index) nogil
        void line_grams(double*, const Entries*, const double*, const double*, Index) nogil
        void extended_assemble(const Mosaic*, const Segment*, Extended*, Extended*, Index, Index) nogil
        int extended_factor(
            const Mosaic*, const Segment*, Extended*, Extended*, const double*, double, Index, Index
        ) nogil
        void extended_backward(
            const Mosaic*, const Segment*, const Extended*, Extended*, double*, Index, Index
        ) nogil
        double extended_correct(const Mosaic*, const Segment*, const Extended*, double*) nogil
        void extended_gram(
            const Mosaic*, const Segment*, const Columns*, const Extended*, double, double*, double*,
            Index, Index
        ) nogil
        void extended_shift_gram(
            const Mosaic*, const Segment*, const Columns*, double, double*, double*, Index, Index
        ) nogil
        void extended_cholesky(double*, Index, Index) nogil


cdef const Loops* loops


cdef inline Index padded(Index k) noexcept nogil:
    return (k + LANES - 1) // LANES * LANES
