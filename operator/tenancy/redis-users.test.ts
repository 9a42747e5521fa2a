import { tenantRedis } from './redis-users';

it("gives each namespace its own login, with no trace of the administrator's", () => {
  const [red, blue] = ['red', 'blue'].map((namespace) =>
    tenantRedis({ url: 'rediss://admin:se@cret@redis:6380/2' }, namespace),
  );
  expect(red).toEqual({
    url: 'rediss://redis:6380/2',
    username: 'signalbox-red',
    password: expect.stringMatching(/^\w{64}$/),
  });
  expect(red.password).not.toBe(blue.password);
});

it("keeps a stored password when the administrator's changes, but not another namespace's login", () => {
  const stored = tenantRedis({ url: 'redis://redis', password: 'old' }, 'red');
  const admin = { url: 'redis://redis', password: 'new' };
  expect(tenantRedis(admin, 'red', stored)).toEqual(stored);
  expect(tenantRedis(admin, 'blue', stored)).toEqual(tenantRedis(admin, 'blue'));
});
