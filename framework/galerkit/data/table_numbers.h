// Numbers as tables spell them: with a decimal point or comma, and perhaps cut into thousands.
#pragma once

#include <optional>
#include <string>

namespace galerkit {

std::optional<double> number_in(std::string cell, char decimal_sign);
/// With either decimal sign.
bool is_number(const std::string &cell);

/// Whether the sign cuts the whole part of a number into thousands, as in 12,345,678.
bool groups_thousands(std::string_view whole, char sign);
/// The decimal sign if the number leaves no doubt of it, and else 0.
char evident_decimal_sign(const std::string &cell);

} // namespace galerkit
