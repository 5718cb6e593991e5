// <math.h>. A function with no body gives a number that is left open, and may set errno.

static double __open_double(void);
static int __open_int(void);

double acos(double), acosh(double), asin(double), asinh(double), atan(double), atanh(double), cbrt(double);
double ceil(double), cos(double), cosh(double), erf(double), erfc(double), exp(double), exp2(double);
double expm1(double), fabs(double), floor(double), log(double), log10(double), log1p(double), log2(double);
double logb(double), nearbyint(double), rint(double), round(double), sin(double), sinh(double), sqrt(double);
double tan(double), tanh(double), tgamma(double), trunc(double);
double atan2(double, double), copysign(double, double), fdim(double, double), fmax(double, double);
double fmin(double, double), fmod(double, double), hypot(double, double), nextafter(double, double);
double pow(double, double), remainder(double, double), fma(double, double, double), ldexp(double, int);
double scalbn(double, int);
long lrint(double), lround(double);
long long llrint(double), llround(double);
int ilogb(double);
double frexp(double x, int *exponent) { return *exponent = __open_int(), logb(x); }
double modf(double x, double *whole) { return *whole = trunc(x), fmod(x, 1); }

float acosf(float), acoshf(float), asinf(float), asinhf(float), atanf(float), atanhf(float), cbrtf(float);
float ceilf(float), cosf(float), coshf(float), erff(float), erfcf(float), expf(float), exp2f(float);
float expm1f(float), fabsf(float), floorf(float), logf(float), log10f(float), log1pf(float), log2f(float);
float logbf(float), nearbyintf(float), rintf(float), roundf(float), sinf(float), sinhf(float), sqrtf(float);
float tanf(float), tanhf(float), tgammaf(float), truncf(float);
float atan2f(float, float), copysignf(float, float), fdimf(float, float), fmaxf(float, float);
float fminf(float, float), fmodf(float, float), hypotf(float, float), nextafterf(float, float);
float powf(float, float), remainderf(float, float), fmaf(float, float, float), ldexpf(float, int);
float scalbnf(float, int);
long lrintf(float), lroundf(float);
long long llrintf(float), llroundf(float);
int ilogbf(float);
float frexpf(float x, int *exponent) { return *exponent = __open_int(), logbf(x); }
float modff(float x, float *whole) { return *whole = truncf(x), fmodf(x, 1); }

long double acosl(long double), acoshl(long double), asinl(long double), asinhl(long double), atanl(long double);
long double atanhl(long double), cbrtl(long double), ceill(long double), cosl(long double), coshl(long double);
long double erfl(long double), erfcl(long double), expl(long double), exp2l(long double), expm1l(long double);
long double fabsl(long double), floorl(long double), logl(long double), log10l(long double), log1pl(long double);
long double log2l(long double), logbl(long double), nearbyintl(long double), rintl(long double);
long double roundl(long double), sinl(long double), sinhl(long double), sqrtl(long double), tanl(long double);
long double tanhl(long double), tgammal(long double), truncl(long double);
long double atan2l(long double, long double), copysignl(long double, long double);
long double fdiml(long double, long double), fmaxl(long double, long double), fminl(long double, long double);
long double fmodl(long double, long double), hypotl(long double, long double);
long double nextafterl(long double, long double), powl(long double, long double);
long double remainderl(long double, long double), fmal(long double, long double, long double);
long double ldexpl(long double, int), scalbnl(long double, int);
long lrintl(long double), lroundl(long double);
long long llrintl(long double), llroundl(long double);
int ilogbl(long double);
long double frexpl(long double x, int *exponent) { return *exponent = __open_int(), logbl(x); }
long double modfl(long double x, long double *whole) { return *whole = truncl(x), fmodl(x, 1); }

// What glibc's macros expand to, with the prefix `__builtin_`. They take any floating type.
static int isnan(), isinf(), isinf_sign(), isfinite(), isnormal(), signbit(), fpclassify();
static int isgreater(), isgreaterequal(), isless(), islessequal(), islessgreater(), isunordered();
