classdef Counted < handle
    %COUNTED A simulator that counts its calls, and does something else first on one of them.
    properties
        simulate
        at
        action
        calls = 0
    end
    methods
        function counted = Counted(simulate, at, action)
            counted.simulate = simulate;
            counted.at = at;
            counted.action = action;
        end

        function responses = call(counted, x)
            counted.calls = counted.calls + 1;
            if counted.calls == counted.at
                feval(counted.action);
            end
            responses = feval(counted.simulate, x);
        end
    end
end
