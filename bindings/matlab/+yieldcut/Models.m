classdef Models
    %MODELS Quadratics in d = x - center, one for each row of coefficients.
    %   MODELS = yieldcut.Models(COEFFICIENTS, CENTER), where CENTER is 0 by default. A row multiplies the squares
    %   d(i)^2, the products d(i) d(j) for i < j with j running fastest, the d(i), and 1.
    %
    %   Make them with yieldcut.model4, yieldcut.Models.interpolate or yieldcut.Models.fit.
    %   The methods are evaluate, derivatives, qpe, recenter, cuts, cut_yield and sample.
    properties (SetAccess = private)
        coefficients
        center
    end

    methods
        function models = Models(coefficients, center)
            narginchk(1, 2);
            if nargin < 2
                center = 0;
            end
            if isnumeric(coefficients) && iscolumn(coefficients)
                coefficients = coefficients.';
            end
            models.coefficients = yieldcut_mex('matrix', 'coefficients', coefficients, [], []);
            terms = size(models.coefficients, 2);
            k = (sqrt(8 * terms + 1) - 3) / 2;
            if k < 1 || k ~= floor(k)
                error('yieldcut:size', 'coefficients has %d columns, which is not (k + 1)(k + 2) / 2', terms);
            end
            models.center = yieldcut_mex('each', 'center', center, k);
        end

        function values = evaluate(models, points)
            %EVALUATE The values at n points, n-by-m.
            %   VALUES = MODELS.evaluate(POINTS)
            found = call(models, 'model_evaluate', points, 0);
            values = found.values;
        end

        function [gradients, hessians] = derivatives(models, points)
            %DERIVATIVES The gradients at n points, n-by-m-by-k, and the Hessians, m-by-k-by-k.
            %   [GRADIENTS, HESSIANS] = MODELS.derivatives(POINTS)
            found = call(models, 'model_evaluate', points, 1 + (nargout > 1));
            gradients = found.gradients;
            if nargout > 1
                hessians = found.hessians;
            end
        end

        function [values, gradients] = qpe(models, nominal, tolerance)
            %QPE The values, 2^k-by-m, and gradients, 2^k-by-m-by-k, at every vertex of a tolerance box.
            %   [VALUES, GRADIENTS] = MODELS.qpe(NOMINAL, TOLERANCE). In row r, parameter i is high if
            %   bitget(r - 1, i) is 1.
            found = call(models, 'qpe', nominal, tolerance, nargout > 1);
            values = found.values;
            if nargout > 1
                gradients = found.gradients;
            end
        end

        function moved = recenter(models, center)
            %RECENTER The same quadratics about another center.
            %   MOVED = MODELS.recenter(CENTER). About 0, the default, the coefficients are those of plain monomials.
            if nargin < 2
                center = 0;
            end
            moved = yieldcut.Models(call(models, 'model_recenter', center), center);
        end

        function [q, c] = cuts(models, design, specs, varargin)
            %CUTS The cuts Q * x - C >= 0, one for each finite limit.
            %   [Q, C] = MODELS.cuts(DESIGN, SPECS, 'at', PLACE) takes tangents at the 'nominal', the 'worst_vertex'
            %   or, by default, the 'boundary'.
            given = yieldcut.internal.options(varargin, {'at', 'boundary'});
            found = call(models, 'model_cuts', design, specs, given.at);
            q = found.q;
            c = found.c;
        end

        function result = cut_yield(models, design, specs, varargin)
            %CUT_YIELD The yield by the cuts, with gradients that allow for cuts that follow their models.
            %   RESULT = MODELS.cut_yield(DESIGN, SPECS, 'at', PLACE) has the fields of yieldcut.cut_yield.
            given = yieldcut.internal.options(varargin, {'at', 'boundary'});
            result = call(models, 'model_cut_yield', design, specs, given.at);
        end

        function result = sample(models, design, specs, varargin)
            %SAMPLE The yield of the models by sampling.
            %   RESULT = MODELS.sample(DESIGN, SPECS, SAMPLES, 'seed', SEED, 'threads', THREADS), by default 1e6, 0
            %   and 1, has the value, each model's losses, a status, and a 95% interval from low to high that does not
            %   allow for the models' own error. It does not depend on THREADS.
            given = yieldcut.internal.options(varargin, {'samples', 1e6, 'seed', 0, 'threads', 1}, 1);
            result = call(models, 'model_sample', design, specs, given.samples, given.seed, given.threads);
        end
    end

    methods (Static)
        function models = interpolate(center, step, responses, varargin)
            %INTERPOLATE The sparse fit to responses at the known points and then at those of yieldcut.model_points.
            %   MODELS = yieldcut.Models.interpolate(CENTER, STEP, RESPONSES, ...) takes the same options as it.
            narginchk(3, Inf);
            given = yieldcut.internal.options(varargin, {'mirror', [], 'known_points', []});
            found = yieldcut_mex('model_interpolate', center, step, given.mirror, given.known_points, responses);
            models = yieldcut.Models(found, center);
        end

        function models = fit(points, responses, varargin)
            %FIT The least-squares fit at any points, about their mean.
            %   MODELS = yieldcut.Models.fit(POINTS, RESPONSES, 'center', CENTER, 'weights', WEIGHTS)
            narginchk(2, Inf);
            points = yieldcut_mex('matrix', 'points', points, [], []);
            if isrow(points)
                points = points';
            end
            given = yieldcut.internal.options(varargin, {'center', mean(points, 1), 'weights', []});
            found = yieldcut_mex('model_fit', points, responses, given.center, given.weights);
            models = yieldcut.Models(found, given.center);
        end
    end

    methods (Hidden)
        function found = call(models, command, varargin)
            found = yieldcut_mex(command, models.center, models.coefficients, varargin{:});
        end
    end
end
