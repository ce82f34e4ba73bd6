% A worker that dies, at work or at rest, gives one clear error, and its objects are refused.
p = sin(1:20)'; s = struct('m', 3);
old = slra_mex_obj('new', p, s, 2);
object = slra_obj(p, s, 2);
fail('probe(''die'')', 'was killed by signal 9');

new = slra_mex_obj('new', p, s, 2);
assert(slra_mex_obj('getM', new), 3);
fail('slra_mex_obj(''getM'', old)', 'obj');
fail('object.getM()', 'obj');
lastwarn('');
clear object
assert(lastwarn(), '');

kill(probe('pid'), 9);
try, probe('echo', 1); failure = []; catch failure, end
assert(failure.identifier, 'slra:worker');
assert(probe('echo', 1), 1);

fail('probe(''babble'')', 'not in the wire format');
assert(probe('echo', 1), 1);
