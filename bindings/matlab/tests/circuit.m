function [simulate, design, specs] = circuit(name)
%CIRCUIT Bandler's low-pass filter or two-section transformer. The simulators take any number of rows.
if strcmp(name, 'lowpass')
    simulate = @lowpass;
    design = yieldcut.Design([1.628 1.09 1.628], [0.3 0.13 0.3]);
    specs = yieldcut.Specs([-Inf -Inf -Inf -Inf 25], [1.5 1.5 1.5 1.5 Inf]);
else
    simulate = @transformer;
    design = yieldcut.Design([2.2 4.5], 0.05, 'relative', true);
    specs = yieldcut.Specs('upper', 0.55);
end
end

function loss = lowpass(x)
s = 1i * [0.45 0.5 0.55 1.0 2.5];
[a, b] = deal(1 + x(:, 1) .* s, 1 + x(:, 3) .* s);
loss = 20 * log10(abs(a + b + a .* b .* s .* x(:, 2)) / 2);
end

function reflection = transformer(z)
angle = pi / 2 * (0.5 + 0.1 * (0:10));
[c, s, seen] = deal(cos(angle), 1i * sin(angle), 10);
for i = 2:-1:1
    seen = z(:, i) .* (seen .* c + z(:, i) .* s) ./ (z(:, i) .* c + seen .* s);
end
reflection = abs((seen - 1) ./ (seen + 1));
end
