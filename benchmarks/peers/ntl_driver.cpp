// NTL's CompMod behind a C interface, for ntl.py. It holds one problem at a time.
#include <NTL/lzz_pX.h>
#include <NTL/version.h>

#include <cstdint>
#include <memory>

using namespace NTL;

namespace {

struct Problem {
    zz_pX f, result;
    zz_pXModulus modulus;
    zz_pXMultiplier by_A;
    vec_zz_pX powers;  // of A, kept while the best number of baby steps is sought
    zz_pXArgument vectors;
    zz_pXNewArgument matrix;
};

std::unique_ptr<Problem> problem;

zz_pX polynomial(const uint64_t *coefficients, long length) {
    zz_pX result;
    for (long i = length - 1; i >= 0; i--) SetCoeff(result, i, long(coefficients[i]));
    return result;
}

}  // namespace

extern "C" {

const char *ntl_version() { return NTL_VERSION; }

void set_problem(long p, long n, const uint64_t *M, const uint64_t *A, long f_length, const uint64_t *f) {
    zz_p::init(p);
    problem = std::make_unique<Problem>();
    problem->f = polynomial(f, f_length);
    build(problem->modulus, polynomial(M, n + 1));
    build(problem->by_A, polynomial(A, n), problem->modulus);
    problem->powers.append(zz_pX(1));
}

// Fills both of NTL's kinds of prepared argument as its `build` does, without computing any power twice.
void set_baby_steps(long steps) {
    vec_zz_pX &powers = problem->powers;
    while (powers.length() <= steps) powers.append(MulMod(powers[powers.length() - 1], problem->by_A, problem->modulus));
    long n = deg(problem->modulus);
    problem->vectors.H.SetLength(steps + 1);
    problem->matrix.mat.SetDims(steps, n);
    for (long i = 0; i <= steps; i++) problem->vectors.H[i] = powers[i];
    for (long i = 0; i < steps; i++) VectorCopy(problem->matrix.mat[i], powers[i], n);
    problem->matrix.poly = powers[steps];
}

void compose(long by_matrix) {
    if (by_matrix)
        CompMod(problem->result, problem->f, problem->matrix, problem->modulus);
    else
        CompMod(problem->result, problem->f, problem->vectors, problem->modulus);
}

void read_result(uint64_t *coefficients) {
    for (long i = 0; i < deg(problem->modulus); i++) coefficients[i] = rep(coeff(problem->result, i));
}
}
