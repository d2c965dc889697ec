// The BLAS and LAPACK routines in use. Trailing sizes are Fortran's string lengths.
#pragma once

#include <complex>
#include <cstddef>

extern "C" {
void dgbtrf_(const int *m, const int *n, const int *kl, const int *ku, double *ab, const int *ldab, int *ipiv,
             int *info);
void zgbtrf_(const int *m, const int *n, const int *kl, const int *ku, std::complex<double> *ab,
             const int *ldab, int *ipiv, int *info);
void dgetrf_(const int *m, const int *n, double *a, const int *lda, int *ipiv, int *info);
void dgetrs_(const char *trans, const int *n, const int *nrhs, const double *a, const int *lda,
             const int *ipiv, double *b, const int *ldb, int *info, std::size_t);
void dgemm_(const char *transa, const char *transb, const int *m, const int *n, const int *k,
            const double *alpha, const double *a, const int *lda, const double *b, const int *ldb,
            const double *beta, double *c, const int *ldc, std::size_t, std::size_t);
void dtrsm_(const char *side, const char *uplo, const char *trans, const char *diag, const int *m,
            const int *n, const double *alpha, const double *a, const int *lda, double *b, const int *ldb,
            std::size_t, std::size_t, std::size_t, std::size_t);
void ztrsm_(const char *side, const char *uplo, const char *trans, const char *diag, const int *m,
            const int *n, const std::complex<double> *alpha, const std::complex<double> *a, const int *lda,
            std::complex<double> *b, const int *ldb, std::size_t, std::size_t, std::size_t, std::size_t);
void zgemm_(const char *transa, const char *transb, const int *m, const int *n, const int *k,
            const std::complex<double> *alpha, const std::complex<double> *a, const int *lda,
            const std::complex<double> *b, const int *ldb, const std::complex<double> *beta,
            std::complex<double> *c, const int *ldc, std::size_t, std::size_t);
void zgetrf_(const int *m, const int *n, std::complex<double> *a, const int *lda, int *ipiv, int *info);
void dgesvd_(const char *jobu, const char *jobvt, const int *m, const int *n, double *a, const int *lda,
             double *s, double *u, const int *ldu, double *vt, const int *ldvt, double *work,
             const int *lwork, int *info, std::size_t, std::size_t);
void dsygvd_(const int *itype, const char *jobz, const char *uplo, const int *n, double *a, const int *lda,
             double *b, const int *ldb, double *w, double *work, const int *lwork, int *iwork,
             const int *liwork, int *info, std::size_t, std::size_t);
void dsterf_(const int *n, double *d, double *e, int *info);

void zgeev_(const char *jobvl, const char *jobvr, const int *n, std::complex<double> *a, const int *lda,
            std::complex<double> *w, std::complex<double> *vl, const int *ldvl, std::complex<double> *vr,
            const int *ldvr, std::complex<double> *work, const int *lwork, double *rwork, int *info,
            std::size_t, std::size_t);
void dgeev_(const char *jobvl, const char *jobvr, const int *n, double *a, const int *lda, double *wr,
            double *wi, double *vl, const int *ldvl, double *vr, const int *ldvr, double *work,
            const int *lwork, int *info, std::size_t, std::size_t);
}
